// Puts the rows of pages/settings/rows.tsx in order, by pointer or by arrow keys. Each move is saved at once.

import { find } from '../dom'

const [EDGE, SCROLL_STEP] = [48, 12]

let saving = Promise.resolve()
let unsaved = 0

const rowsOf = (list: HTMLElement): HTMLElement[] => [...list.querySelectorAll<HTMLElement>(':scope > li')]

/** Moves the other rows round this one, which so keeps the focus and the pointer. */
function place(list: HTMLElement, row: HTMLElement, index: number): void {
  const others = rowsOf(list).filter((other) => other !== row)
  const at = Math.max(0, index)
  row.before(...others.slice(0, at))
  row.after(...others.slice(at))
}

function save(list: HTMLElement, row: HTMLElement): void {
  const [rows, status] = [rowsOf(list), find('#moved')]
  const index = rows.indexOf(row)
  const body = new URLSearchParams({
    action: 'move',
    id: row.dataset.id ?? '',
    'before:optional': rows[index + 1]?.dataset.id ?? '',
  })
  unsaved++
  // One after another, since each move names its neighbour of that moment.
  saving = saving.then(async () => {
    const answer = await fetch(location.pathname, { method: 'POST', body }).catch(() => undefined)
    unsaved--
    if (status.className === 'error') return
    // A session that has ended leads to the sign-in page.
    if (answer?.ok && new URL(answer.url).pathname === location.pathname)
      status.textContent = `${row.dataset.name} is now ${index + 1} of ${rows.length}. Saved.`
    else
      Object.assign(status, {
        className: 'error',
        textContent: 'The order was not saved. Reload the page, and try again.',
      })
  })
}

function drag(list: HTMLElement, row: HTMLElement, grip: HTMLElement, start: PointerEvent): void {
  const [from, ended] = [rowsOf(list).indexOf(row), new AbortController()]
  const { signal } = ended
  let y = start.clientY
  const follow = (): void => {
    const isAbove = (other: HTMLElement): boolean => {
      const { top, height } = other.getBoundingClientRect()
      return other !== row && top + height / 2 < y
    }
    const index = rowsOf(list).filter(isAbove).length
    if (index !== rowsOf(list).indexOf(row)) place(list, row, index)
  }
  const scroll = (): void => {
    if (signal.aborted) return
    if (y !== start.clientY && (y < EDGE || y > innerHeight - EDGE)) {
      scrollBy(0, y < EDGE ? -SCROLL_STEP : SCROLL_STEP)
      follow()
    }
    requestAnimationFrame(scroll)
  }
  const end = (isKept: boolean): void => {
    ended.abort()
    row.classList.remove('dragged')
    if (!isKept) place(list, row, from)
    else if (rowsOf(list).indexOf(row) !== from) save(list, row)
  }
  const move = ({ clientY }: PointerEvent): void => {
    y = clientY
    follow()
  }
  grip.setPointerCapture(start.pointerId)
  row.classList.add('dragged')
  grip.addEventListener('pointermove', move, { signal })
  grip.addEventListener('pointerup', () => end(true), { signal })
  grip.addEventListener('pointercancel', () => end(false), { signal })
  addEventListener('keydown', ({ key }) => key === 'Escape' && end(false), { signal })
  scroll()
}

export function makeSortable(list: HTMLElement): void {
  for (const row of rowsOf(list)) {
    const grip = find('.grip', row)
    grip.addEventListener('pointerdown', (event) => event.button === 0 && drag(list, row, grip, event))
    grip.addEventListener('keydown', (event) => {
      const [index, last] = [rowsOf(list).indexOf(row), list.children.length - 1]
      const to = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: last }[event.key]
      if (to === undefined) return
      event.preventDefault()
      if (to === index || to < 0 || to > last) return
      place(list, row, to)
      row.scrollIntoView({ block: 'nearest' })
      save(list, row)
    })
  }
  addEventListener('beforeunload', (event) => {
    if (unsaved > 0) event.preventDefault()
  })
}
