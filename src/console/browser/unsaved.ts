// Sending a form loads its page anew, so what was typed into the page's other forms is asked about first.
const edited = new Set<HTMLFormElement>()
let sending: HTMLFormElement | undefined

const isPost = (form: unknown): form is HTMLFormElement =>
  form instanceof HTMLFormElement && form.getAttribute('method') === 'post'

/** Not a dialog's form, which is given up by closing it, nor one whose own script looks after it. */
const isWatched = (form: unknown): form is HTMLFormElement =>
  isPost(form) && !form.closest('dialog, [data-sends-itself]')

export function setUpUnsaved(): void {
  for (const form of document.querySelectorAll('form'))
    if (isWatched(form) && form.querySelector('[aria-invalid=true]')) edited.add(form)
  addEventListener('input', ({ target }) => {
    const { form } = Object(target)
    if (isWatched(form)) edited.add(form)
  })
  addEventListener('submit', (event) => {
    if (!isPost(event.target) || event.defaultPrevented) return
    const hasOthers = [...edited].some((form) => form !== event.target)
    // A double click would send a message twice.
    if (sending || (hasOthers && !confirm('Changes elsewhere on this page are not saved. Go on without them?')))
      return event.preventDefault()
    sending = event.target
  })
  addEventListener('beforeunload', (event) => {
    if (edited.size > 0 && !sending) event.preventDefault()
  })
  addEventListener('pageshow', () => {
    sending = undefined
  })
}
