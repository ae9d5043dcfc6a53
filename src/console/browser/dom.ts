import type icons from '../icons.json'

export function find<Found extends Element = HTMLElement>(selector: string, within: ParentNode = document): Found {
  const found = within.querySelector<Found>(selector)
  if (!found) throw new Error(`The page lacks ${selector}`)
  return found
}

/** Text among the children stays text. */
export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const made = Object.assign(document.createElement(name), properties)
  made.append(...children)
  return made
}

export type IconName = keyof typeof icons

export function icon(name: IconName): HTMLElement {
  return element('i', { className: `icon icon-${name}`, ariaHidden: 'true' })
}

export function debounced(work: () => void, milliseconds = 180): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined
  return () => {
    clearTimeout(timer)
    timer = setTimeout(work, milliseconds)
  }
}
