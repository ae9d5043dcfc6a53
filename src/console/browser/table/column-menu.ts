// Chooses the columns, and orders them without a mouse.
import { element, find, icon } from '../dom'
import { showPopover } from '../popover'
import type { Arrangement } from './arrangement'
import { type Column, NAME } from './columns'

export function setUpColumnMenu(arrangement: Arrangement): void {
  const [button, list] = [find('#columns'), element('div', { className: 'ticks' })]
  const chosen = (): string[] => arrangement.wanted.map(({ id }) => id).filter((id) => id !== NAME.id)

  function rowOf({ id, label }: Column): HTMLElement {
    const place = chosen().indexOf(id)
    const box = element('input', { type: 'checkbox', checked: place >= 0, ariaLabel: label })
    const change = (ids: string[], { ariaLabel }: HTMLElement): void => {
      arrangement.choose(ids)
      draw()
      ;[...list.querySelectorAll<HTMLElement>('input, button')].find((each) => each.ariaLabel === ariaLabel)?.focus()
    }
    box.onchange = () => change(box.checked ? [...chosen(), id] : chosen().toSpliced(place, 1), box)
    const mover = (way: 'up' | 'down', step: number): HTMLElement => {
      const made = element(
        'button',
        { type: 'button', ariaLabel: `Move ${label} ${way}`, hidden: place < 0 },
        icon(way),
      )
      made.onclick = () =>
        change(
          chosen()
            .toSpliced(place, 1)
            .toSpliced(Math.max(place + step, 0), 0, id),
          made,
        )
      return made
    }
    return element(
      'div',
      { className: 'choice' },
      element('label', { className: 'choice' }, box, label),
      mover('up', -1),
      mover('down', 1),
    )
  }

  function draw(): void {
    const placeOf = ({ id }: Column): number =>
      chosen().includes(id) ? chosen().indexOf(id) : arrangement.columns.length
    list.replaceChildren(
      ...arrangement.columns
        .filter((column) => column !== NAME)
        .sort((a, b) => placeOf(a) - placeOf(b))
        .map(rowOf),
    )
  }

  const reset = element('button', { type: 'button' }, 'Reset columns')
  reset.onclick = () => {
    arrangement.reset()
    draw()
  }
  button.onclick = () => {
    draw()
    showPopover(button, 'Columns', [list, reset])
  }
}
