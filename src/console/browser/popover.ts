// A small dialog under a button. It closes by Escape, a click outside, or the focus moving on.
import { element } from './dom'

const MARGIN = 8

/** `refocus` is for where the button has been drawn anew meanwhile. */
export function showPopover(
  anchor: HTMLElement,
  label: string,
  content: Node[],
  refocus = () => anchor.focus(),
): HTMLElement {
  for (const other of document.querySelectorAll('.popover')) other.remove()
  const box = element(
    'div',
    { className: 'popover', popover: 'auto', role: 'dialog', ariaLabel: label, tabIndex: -1 },
    ...content,
  )
  const { left, bottom } = anchor.getBoundingClientRect()
  ;(anchor.closest('main') ?? document.body).append(box)
  box.addEventListener('beforetoggle', ({ newState }) => {
    if (newState === 'open') return
    const hadFocus = box.contains(document.activeElement)
    setTimeout(() => {
      box.remove()
      if (
        hadFocus &&
        !document.querySelector('.popover, dialog[open]') &&
        document.activeElement?.matches('body, button')
      )
        refocus()
    })
  })
  box.addEventListener('focusout', ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !box.contains(relatedTarget))
      setTimeout(() => box.isConnected && box.hidePopover())
  })
  box.showPopover()
  box.style.top = `${bottom + MARGIN / 2}px`
  box.style.left = `${Math.max(MARGIN, Math.min(left, innerWidth - box.offsetWidth - MARGIN))}px`
  box.style.maxHeight = `${innerHeight - bottom - MARGIN * 2}px`
  const first =
    box.querySelector<HTMLElement>('input:not([type=checkbox]), textarea') ?? box.querySelector('select, input, button')
  ;(first ?? box).focus()
  return box
}
