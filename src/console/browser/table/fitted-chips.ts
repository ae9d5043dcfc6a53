// As many chips as fit into a cell, and "+2" for the rest. Their text is measured, so that no cell needs laying out.
import { element } from '../dom'

// In pixels, as styles/parts.css and styles/table.css have them.
const [FONT_SIZE, AROUND_TEXT, AROUND_DOT, GAP, FOR_THE_REST] = [13.4, 20, 14, 4, 30]

const ruler = document.createElement('canvas').getContext('2d')
if (ruler) ruler.font = `${FONT_SIZE}px system-ui, sans-serif`

const widthOf = (chip: HTMLElement): number =>
  (ruler?.measureText(chip.textContent).width ?? 0) + AROUND_TEXT + (chip.firstElementChild ? AROUND_DOT : 0) + GAP

export function fittedChips(chips: HTMLElement[], room: number): HTMLElement {
  let used = -GAP
  const firstOut = chips.findIndex((chip, i) => {
    used += widthOf(chip)
    return i > 0 && used > room - (i < chips.length - 1 ? FOR_THE_REST : 0)
  })
  if (firstOut < 0) return element('span', { className: 'chips' }, ...chips)
  const names = chips
    .slice(firstOut)
    .map(({ textContent }) => textContent)
    .join(', ')
  const rest = element(
    'small',
    { title: names },
    `+${chips.length - firstOut}`,
    element('span', { className: 'unseen' }, `: ${names}`),
  )
  return element('span', { className: 'chips' }, ...chips.slice(0, firstOut), rest)
}
