// Which columns show, in what order and how wide, and what the rows are sorted and grouped by.
// The choice is in the URL. This browser also remembers it, and the widths, for each view.
import type { View } from '#types/crm/views/schemas'
import { parseJson } from '../../../platform/text/json'
import { BASE } from '../api'
import { find } from '../dom'
import { TICK, usualWidth } from './cells'
import { type Column, NAME } from './columns'
import type { ContactGrid } from './grid'
import { read, readList, watch, write } from './state'

export type Widths = View['columns']

const storageKey = (viewId: string): string => `columns ${BASE} ${viewId}`

function remembered(): Widths | undefined {
  const kept = parseJson(localStorage.getItem(storageKey(read('view'))) ?? '')
  return Array.isArray(kept) ? kept : undefined
}

export function remember(viewId: string, columns: Widths | undefined): void {
  if (columns) localStorage.setItem(storageKey(viewId), JSON.stringify(columns))
  else localStorage.removeItem(storageKey(viewId))
}

const sortName = (id: string): string => (id === NAME.id ? 'first_name' : id)

export class Arrangement {
  constructor(
    private readonly grid: ContactGrid,
    readonly columns: Column[],
    /** Those of the view that is open. */
    private readonly saved: () => Widths,
  ) {
    let applied = ''
    watch(() => {
      const wanted = JSON.stringify([this.wanted, read('sort')])
      if (wanted !== applied) this.apply()
      applied = wanted
      for (const name of ['group', 'sort'] as const) find<HTMLSelectElement>(`#${name}`).value = read(name)
    })
    for (const name of ['group', 'sort'] as const) {
      const select = find<HTMLSelectElement>(`#${name}`)
      select.onchange = () => write({ [name]: select.value })
    }
    grid.addEventListener('arrange', () => this.takeFromGrid())
  }

  /** The name comes first, whatever else is asked for. */
  get wanted(): Required<Widths[number]>[] {
    const known = remembered() ?? this.saved()
    return readList('columns').length > 0 ? this.filled(readList('columns'), known) : this.shownFor(known)
  }

  /** What a view that was saved with these columns shows. */
  shownFor(saved: Widths): Required<Widths[number]>[] {
    return this.filled(
      (saved.length > 0 ? saved : this.columns.filter(({ isShown }) => isShown)).map(({ id }) => id),
      saved,
    )
  }

  choose(ids: string[]): void {
    this.keep(this.filled(ids, this.wanted))
  }

  reset(): void {
    remember(read('view'), undefined)
    write({ columns: '' })
  }

  private filled(ids: string[], known: Widths): Required<Widths[number]>[] {
    return [...new Set([NAME.id, ...ids])].flatMap((id) => {
      const column = this.columns.find((each) => each.id === id)
      return column ? { id, width: known.find((each) => each.id === id)?.width ?? usualWidth(column) } : []
    })
  }

  private keep(columns: Widths, sort = read('sort')): void {
    const isSame = JSON.stringify(columns) === JSON.stringify(this.wanted)
    if (!isSame) remember(read('view'), columns)
    write({ sort, ...(!isSame && { columns: columns.map(({ id }) => id).join() }) })
  }

  private apply(): void {
    const [, minus, by] = /^(-?)(.*)/s.exec(read('sort')) ?? []
    const sorted = this.wanted.findLast(({ id }) =>
      [id, id.replace('custom_fields.', ''), sortName(id)].includes(by ?? ''),
    )?.id
    const state = this.wanted.map(({ id, width }) => ({
      colId: id,
      width,
      hide: false,
      sort: id !== sorted ? null : minus ? ('desc' as const) : ('asc' as const),
    }))
    const hidden = this.columns
      .filter(({ id }) => !state.some(({ colId }) => colId === id))
      .map(({ id }) => ({ colId: id, hide: true, sort: null }))
    this.grid.api.applyColumnState({ state: [{ colId: TICK }, ...state, ...hidden], applyOrder: true })
  }

  private takeFromGrid(): void {
    const shown = this.grid.api
      .getColumnState()
      .filter(({ hide, colId }) => !hide && this.columns.some(({ id }) => id === colId))
    const sorted = shown.find(({ sort }) => sort)
    const by = read('sort').replace(/^-/, '')
    // An order by a column that is hidden has no arrow, and must outlast a resize.
    const isHidden = !shown.some(({ colId }) => [colId, sortName(colId)].includes(by))
    const sort = sorted ? (sorted.sort === 'desc' ? '-' : '') + sortName(sorted.colId) : isHidden ? read('sort') : ''
    this.keep(
      shown.map(({ colId, width }) => ({ id: colId, width: Math.round(width ?? 0) })),
      sort,
    )
  }
}
