// Makes a text area fit for code: its lines are numbered, and a new one keeps its indentation. Tab still leaves it.
import { element } from './dom'

export function setUpCodeField(area: HTMLTextAreaElement): void {
  Object.assign(area, { wrap: 'off', spellcheck: false, autocapitalize: 'off' })
  const numbers = element('pre', { ariaHidden: 'true' })
  const frame = element('div', { className: 'code-field' })
  const hadFocus = document.activeElement === area
  area.replaceWith(frame)
  frame.append(numbers, area)
  if (hadFocus) area.focus()

  const renumber = (): void => {
    numbers.textContent = area.value
      .split('\n')
      .map((_, i) => i + 1)
      .join('\n')
    numbers.scrollTop = area.scrollTop
  }
  renumber()
  for (const type of ['input', 'scroll']) area.addEventListener(type, renumber)
  area.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || event.ctrlKey || event.metaKey || event.isComposing) return
    const line = area.value.slice(0, area.selectionStart).split('\n').at(-1) ?? ''
    const indent = (/^\s*/.exec(line)?.[0] ?? '') + (/[{[(]$/.test(line) ? '  ' : '')
    // The only way to insert text that keeps the field's undo.
    if (document.execCommand('insertText', false, `\n${indent}`)) event.preventDefault()
  })
}
