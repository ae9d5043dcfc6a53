import { messageOf } from '../api'
import { find } from '../dom'

export type Question = {
  /** Picks the dialog's fields. */
  kind: string
  text: string
  button: string
  values?: Record<string, string | boolean>
  /** Does it, and says in words what was done. */
  act: (values: Record<string, string>) => Promise<string>
}

/** Resolves with what was done. After a refusal the dialog stays open, with the reason. */
export function ask({ kind, text, button, values = {}, act }: Question): Promise<string | undefined> {
  const dialog = find<HTMLDialogElement>('#ask')
  const [form, submit, problem] = [
    find<HTMLFormElement>('form', dialog),
    find<HTMLButtonElement>('[type=submit]', dialog),
    find('.error', dialog),
  ]
  for (const field of form.querySelectorAll<HTMLElement>('[data-for]')) {
    field.hidden = !field.dataset.for?.split(' ').includes(kind)
    find<HTMLInputElement>('[name]', field).disabled = field.hidden === true
  }
  form.reset()
  form.dataset.kind = kind
  for (const input of form.querySelectorAll<HTMLInputElement>('input:enabled')) {
    const value = values[input.name]
    if (value !== undefined) Object.assign(input, typeof value === 'boolean' ? { checked: value } : { value })
  }
  find('#question').textContent = text
  problem.textContent = ''
  Object.assign(submit, { textContent: button, className: kind === 'delete' ? 'danger' : 'primary' })
  const back = find('[value=back]', dialog)
  back.onclick = () => dialog.close()
  dialog.showModal()
  if (kind === 'delete') back.focus()
  return new Promise((resolve) => {
    dialog.onclose = () => submit.disabled || resolve(undefined)
    form.onsubmit = async (event) => {
      event.preventDefault()
      submit.disabled = true
      try {
        resolve(
          await act(
            Object.fromEntries(
              [...new FormData(form)].map(([name, value]) => [name.replace(/:.*/, ''), String(value)]),
            ),
          ),
        )
        dialog.close()
      } catch (error) {
        problem.textContent = messageOf(error)
        dialog.showModal()
      } finally {
        submit.disabled = false
      }
    }
  })
}
