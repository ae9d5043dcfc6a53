// Brings ui/mail/editor.tsx to life. As a custom element, it also works in markup that is fetched later.

import type { MergeField } from '#types/console/ui/mail/editor'
import type { Template } from '#types/mail/templates/schemas'
import { foldForSearch } from '../../../platform/text/fold'
import { call, messageOf } from '../api'
import { type Choice, Combobox } from '../combobox'
import { find } from '../dom'
import { search } from '../sources'
import { type Edit, FORMATS, nextItem, type Selected } from './formats'

type Box = HTMLInputElement | HTMLTextAreaElement

const selectedIn = ({ value, selectionStart, selectionEnd }: Box): Selected => ({
  text: value,
  start: selectionStart ?? 0,
  end: selectionEnd ?? 0,
})

function apply(box: Box, { from, to, insert, select }: Edit): void {
  box.focus()
  box.setSelectionRange(from, to)
  // `execCommand` is deprecated, but every other way to change the text ends its Ctrl+Z history.
  if (!document.execCommand(insert ? 'insertText' : 'delete', false, insert)) {
    box.setRangeText(insert)
    box.dispatchEvent(new Event('input', { bubbles: true }))
  }
  box.setSelectionRange(...select)
}

function type(box: Box, insert: string, { start, end }: Omit<Selected, 'text'> = selectedIn(box)): void {
  apply(box, { from: start, to: end, insert, select: [start + insert.length, start + insert.length] })
}

function setUpToolbar(toolbar: HTMLElement, body: HTMLTextAreaElement): void {
  const buttons = [...toolbar.querySelectorAll('button')]
  for (const [name, format] of Object.entries(FORMATS))
    find(`[data-format="${name}"]`, toolbar).onclick = () => apply(body, format(selectedIn(body)))
  // The text keeps its focus, and so shows its selection.
  toolbar.onmousedown = (event) => event.preventDefault()
  toolbar.onkeydown = (event) => {
    const now = buttons.findIndex((button) => button.matches(':focus'))
    const to = { ArrowRight: (now + 1) % buttons.length, ArrowLeft: now - 1, Home: 0, End: -1 }[event.key]
    if (to === undefined) return
    event.preventDefault()
    for (const button of buttons) button.tabIndex = button === buttons.at(to) ? 0 : -1
    buttons.at(to)?.focus()
  }
  body.addEventListener('keydown', (event) => {
    if (event.isComposing || event.altKey || event.shiftKey) return
    const isShortcut = event.ctrlKey || event.metaKey
    const button = isShortcut ? buttons.find(({ dataset }) => dataset.key === event.key.toLowerCase()) : undefined
    const item = event.key === 'Enter' && !isShortcut ? nextItem(selectedIn(body)) : undefined
    if (button || item) event.preventDefault()
    button?.click()
    if (item) apply(body, item)
  })
}

function setUpMenu<Each extends Choice>(
  menu: HTMLDetailsElement,
  setup: ConstructorParameters<typeof Combobox<Each>>[1],
): void {
  const input = find<HTMLInputElement>('.find', menu)
  const combobox = new Combobox(input, setup)
  input.addEventListener('focus', () => combobox.offer())
  menu.addEventListener('toggle', () => (menu.open ? input.focus() : Object.assign(input, { value: '' })))
  // What is typed here is no change to the form, and Enter does not send it.
  for (const name of ['input', 'change']) menu.addEventListener(name, (event) => event.stopPropagation())
  menu.addEventListener('keydown', (event) => {
    if (!menu.open || !(event.target instanceof HTMLInputElement) || !['Enter', 'Escape'].includes(event.key)) return
    // Escape would also close a dialog around the editor.
    event.preventDefault()
    ;(event.key === 'Enter' ? input : find('summary', menu)).focus()
  })
}

class MailEditor extends HTMLElement {
  private isSetUp = false

  connectedCallback(): void {
    if (this.isSetUp) return
    this.isSetUp = true
    const [subject, body] = [find<Box>('[name^=subject]', this), find<HTMLTextAreaElement>('[name^=body]', this)]
    body.setSelectionRange(body.value.length, body.value.length)
    setUpToolbar(find('[role=toolbar]', this), body)
    this.setUpMergeFields(subject, body)
    this.setUpTemplates(subject, body)
  }

  /** A field goes where the cursor last was. */
  private setUpMergeFields(subject: Box, body: Box): void {
    const fields: MergeField[] = JSON.parse(this.dataset.fields ?? '[]')
    const [menu, fallback] = [find<HTMLDetailsElement>('.merge-fields', this), find<Box>('.fallback', this)]
    let target = body
    for (const box of [subject, body]) {
      box.addEventListener('focus', () => {
        target = box
      })
    }
    setUpMenu(menu, {
      label: 'Merge fields',
      find: async (text) =>
        fields
          .filter(({ label, key }) => foldForSearch(`${label} ${key}`).includes(foldForSearch(text)))
          .map(({ label, key }) => ({ name: label, key })),
      onPick({ key }) {
        const otherwise = key === 'unsubscribe' ? '' : fallback.value.replace(/[{}]/g, '').trim()
        fallback.value = ''
        menu.open = false
        type(target, otherwise ? `{{${key} | ${otherwise}}}` : `{{${key}}}`)
      },
    })
  }

  private setUpTemplates(subject: Box, body: Box): void {
    const menu = find<HTMLDetailsElement>('.templates', this)
    const problem = find('.error', menu)
    const use = (template: Template): void => {
      Object.assign(menu, { open: false })
      problem.textContent = ''
      type(subject, template.subject, { start: 0, end: subject.value.length })
      type(body, template.body.replace(/\r\n?/g, '\n'), { start: 0, end: body.value.length })
    }
    setUpMenu(menu, {
      label: 'Templates',
      find: (text) => search('templates', text),
      onPick: ({ id }) =>
        call<Template>('GET', `/templates/${id}`).then(use, (error: unknown) =>
          problem.replaceChildren(messageOf(error)),
        ),
    })
  }
}

customElements.define('mail-editor', MailEditor)
