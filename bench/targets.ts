import { PLAIN_PAGES, type ReadName, type Results } from './reads.ts'
import { target } from './report.ts'

type Run = { tagbook: Results; smallest: Results; plain?: Results; tuned?: Results }

const PAGE_ROWS = 1500

/** What Tagbook means to reach at a million contacts, for reads and single writes. */
export function checkTargets({ tagbook, smallest, plain, tuned }: Run): void {
  const rows = (name: ReadName, limit: number): void =>
    target(`${name}: rows read`, tagbook.get(name)?.read, 'at most', limit)
  const speedUp = (name: ReadName, other: Results | undefined, otherName: string, times = 10): void => {
    const [theirs, ours] = [other?.get(name)?.p50, tagbook.get(name)?.p50]
    target(`${name}: times faster than ${otherName} Postgres`, theirs && ours && theirs / ours, 'at least', times)
  }
  for (const name of PLAIN_PAGES) {
    const { calls, p50 = Number.NaN, floor = Number.NaN } = tagbook.get(name) ?? {}
    // Which contacts are on the page, and so how many tags they have, differs between sizes.
    rows(name, Math.min(PAGE_ROWS, 1.2 * (smallest.get(name)?.read ?? 0)))
    target(`${name}: D1 calls`, calls, 'at most', 3)
    target(`${name}: times the floor`, p50 / floor, 'at most', 3)
  }
  rows('page, any of 5, total cached', 2500)
  for (const name of ['total of the workspace', 'total of a tag', 'total, cached'] as const) rows(name, 30)
  for (const name of ['total, any of 3', 'total, all of 3', 'total, none of 3', 'total, untagged'] as const) {
    rows(name, 70_000)
  }
  speedUp('total, any of 3', tuned, 'tuned')
  speedUp('total, any of 3, bitmaps held', tuned, 'tuned', 20)
  const totalAndPage = (total: ReadName): number => (tagbook.get(total)?.read ?? 0) + PAGE_ROWS
  rows('page, none of 3', totalAndPage('total, none of 3'))
  rows('page, all of 4, few match', totalAndPage('total, all of 4, few match'))
  rows('page, all of 4, few match, total cached', totalAndPage('total, all of 4, few match'))
  for (const name of ['search `kowalsk`', 'search `思源`'] as const) {
    rows(name, 5000)
    speedUp(name, plain, 'plain')
  }
  for (const name of ['create a contact', 'assign a tag']) {
    target(`${name}: D1 calls`, tagbook.get(name)?.calls, 'at most', 3)
    target(`${name}: rows written`, tagbook.get(name)?.written, 'at most', 10)
  }
}
