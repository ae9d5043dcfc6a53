import { foldForSearch } from '../../platform/text/fold'

export type Named = { first_name?: string | null | undefined; last_name?: string | null | undefined }

const partsOf = (name: string | null | undefined): string[] =>
  foldForSearch(name ?? '').match(/[\p{L}\p{M}\p{N}]+/gu) ?? []

/** `Ana`, `A.` and `Ana María` can be one person. `Paul` and `Paula` are two, and may well share an address. */
function mayBeOne(a: string[], b: string[]): boolean {
  const isInitial = (short = '', long = ''): boolean => /^[a-z\u0370-\u04ff]$/.test(short) && long.startsWith(short)
  return (
    a.some((part) => b.includes(part)) || a.join('') === b.join('') || isInitial(a[0], b[0]) || isInitial(b[0], a[0])
  )
}

/** Whether two rows with one address name different people. A last name can change, so it counts only without a first. */
export function isOtherPerson(known: Named, next: Named): boolean {
  if (known.first_name === next.first_name && known.last_name === next.last_name) return false
  const name = known.first_name && next.first_name ? 'first_name' : 'last_name'
  const [a, b] = [partsOf(known[name]), partsOf(next[name])]
  return a.length > 0 && b.length > 0 && !mayBeOne(a, b)
}

/** Stricter, for a match by a second address: no name may differ. With `needsName`, both must also have a first name. */
export function isSamePerson(known: Named, next: Named, needsName: boolean): boolean {
  return (['first_name', 'last_name'] as const).every((name) => {
    const [a, b] = [partsOf(known[name]), partsOf(next[name])]
    return a.length > 0 && b.length > 0 ? mayBeOne(a, b) : !needsName || name === 'last_name'
  })
}
