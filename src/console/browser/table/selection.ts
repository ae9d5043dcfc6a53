// The contacts that are ticked: some, or all that the filter selects but for some.

import type { Listing } from './listing'
import { currentFilter } from './state'

const MOST_LISTED = 1_000

/** Tells of `change`. */
export class Selection extends EventTarget {
  isAll = false
  /** With `isAll`, those that were unticked. */
  readonly ids = new Set<string>()
  private last: string | undefined

  constructor(private readonly listing: Listing) {
    super()
  }

  get size(): number {
    return this.isAll ? Math.max((this.listing.total ?? 0) - this.ids.size, 0) : this.ids.size
  }

  /** Their ids, unless some of them are not loaded. */
  get listed(): string[] | undefined {
    if (!this.isAll) return [...this.ids]
    const loaded = [...this.listing.contacts.keys()].filter(Boolean)
    const isWhole = loaded.length === this.listing.total && loaded.length <= MOST_LISTED
    return isWhole ? loaded.filter((id) => this.has(id)) : undefined
  }

  /** As the bulk routes take it. */
  get target(): object {
    const ids = this.listed
    return ids ? { ids } : { filter: currentFilter(), all: true, except_ids: [...this.ids] }
  }

  has(id: string): boolean {
    return this.ids.has(id) !== this.isAll
  }

  /** With `isRange`, the rows from the last one that was ticked to this one follow it. */
  toggle(id: string, isRange = false): void {
    const shown = this.listing.rows.flatMap(({ contact }) => contact?.id || [])
    const ends = [shown.indexOf(id), isRange ? shown.indexOf(this.last ?? id) : -1].filter((place) => place >= 0)
    const isListed = !this.ids.has(id)
    for (const each of shown.slice(Math.min(...ends), Math.max(...ends) + 1))
      this.ids[isListed ? 'add' : 'delete'](each)
    this.last = id
    this.dispatchEvent(new Event('change'))
  }

  reset(isAll = false): void {
    if (!isAll && !this.isAll && this.ids.size === 0) return
    this.isAll = isAll
    this.ids.clear()
    this.dispatchEvent(new Event('change'))
  }
}
