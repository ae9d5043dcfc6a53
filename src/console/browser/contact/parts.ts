// Brings the record up to date with a newer copy. Only the parts that differ are replaced, so a click, the focus and
// what is being typed elsewhere are not disturbed.
import { localise } from '../local-times'

const FOCUSABLE = 'a[href], button, summary, select, textarea, input:not([type=hidden])'

// The server makes up new ids for the fields of each copy.
const MADE_UP_ID = /\bf[0-9a-f]{10}\b/g

const markupOf = (part: Element): string => part.outerHTML.replace(MADE_UP_ID, '')

const childrenOf = (parent: Element): HTMLElement[] => [...parent.querySelectorAll<HTMLElement>(':scope > [data-part]')]

const visibleControls = (within: Element): HTMLElement[] =>
  [...within.querySelectorAll<HTMLElement>(FOCUSABLE)].filter((control) => control.checkVisibility())

export const partOf = (node: Element): HTMLElement | null => node.closest<HTMLElement>('[data-part]')

/** The part of another copy, or of a later state, that stands where this one does. */
export function finderOf(part: HTMLElement): (record: Element) => HTMLElement | null {
  const steps: string[] = []
  for (let at: HTMLElement | null = part; at?.dataset.part !== undefined; at = at.parentElement)
    steps.unshift(`[data-part="${CSS.escape(at.dataset.part)}"]`)
  return (record) => record.querySelector<HTMLElement>(`:scope > ${steps.join(' > ')}`)
}

type Setup = {
  /** Whether a part is in use, and must stay as it is. */
  isHeld: (part: HTMLElement) => boolean
  /** Gives a new part its scripts. */
  enliven: (part: HTMLElement) => void
}

export class Parts {
  private readonly drawn = new WeakMap<Element, string>()

  constructor(
    private readonly record: HTMLElement,
    private readonly setup: Setup,
  ) {
    localise(record)
    this.adopt(record)
  }

  /** The next update replaces this part, even with the same markup. */
  outdate(part: HTMLElement): void {
    this.drawn.delete(part)
  }

  /** Whether an update has passed this part over, because it was held. */
  isBehind(part: HTMLElement): boolean {
    return !this.drawn.has(part)
  }

  update(copy: HTMLElement): void {
    localise(copy)
    this.updateChildren(this.record, copy)
  }

  private adopt(part: HTMLElement): void {
    if ('parts' in part.dataset) for (const child of childrenOf(part)) this.adopt(child)
    else {
      this.drawn.set(part, markupOf(part))
      this.setup.enliven(part)
    }
  }

  private updateChildren(parent: HTMLElement, copy: HTMLElement): void {
    const old = new Map(childrenOf(parent).map((part) => [part.dataset.part, part]))
    const fresh = childrenOf(copy)
    for (const [key, part] of old)
      if (!fresh.some(({ dataset }) => dataset.part === key) && !this.setup.isHeld(part)) this.remove(part)
    let previous: HTMLElement | undefined
    for (const part of fresh) {
      const known = old.get(part.dataset.part)
      const now = known ? this.updateOne(known, part) : part
      // Moving a part would take the focus from it.
      const isMisplaced = previous && previous.compareDocumentPosition(now) & Node.DOCUMENT_POSITION_PRECEDING
      if (!known || (isMisplaced && !this.setup.isHeld(now))) {
        if (previous) previous.after(now)
        else parent.prepend(now)
      }
      if (!known) this.adopt(now)
      previous = now
    }
  }

  private updateOne(part: HTMLElement, fresh: HTMLElement): HTMLElement {
    if ('parts' in part.dataset && 'parts' in fresh.dataset) this.updateChildren(part, fresh)
    else if (this.drawn.get(part) === markupOf(fresh)) return part
    else if (this.setup.isHeld(part)) this.outdate(part)
    else {
      const focused = part.contains(document.activeElement) ? document.activeElement : undefined
      const wasOpen = part instanceof HTMLDetailsElement && part.open
      part.replaceWith(fresh)
      this.adopt(fresh)
      if (wasOpen) fresh.setAttribute('open', '')
      if (focused) this.refocus(fresh, focused)
      return fresh
    }
    return part
  }

  private refocus(part: HTMLElement, former: Element | null): void {
    const nameOf = (control: Element | null): string =>
      `${control?.tagName} ${control?.getAttribute('name')} ${control?.matches('a, button') && control.textContent}`
    const controls = visibleControls(part)
    const target = controls.find((control) => nameOf(control) === nameOf(former)) ?? controls[0] ?? this.record
    target.focus({ preventScroll: true })
  }

  private remove(part: HTMLElement): void {
    const hadFocus = part.contains(document.activeElement)
    const neighbour = part.nextElementSibling ?? part.previousElementSibling
    part.remove()
    if (hadFocus) ((neighbour && visibleControls(neighbour)[0]) ?? this.record).focus({ preventScroll: true })
  }
}
