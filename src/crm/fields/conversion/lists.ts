// A cell that holds several names.

/** How Google Contacts joins several values in one cell. */
export const GOOGLE_JOIN = ' ::: '

export const SEPARATORS = [';', '\n', '|']

export function withoutQuoted(cell: string): string {
  return cell.replace(/"[^"]*"/g, '')
}

/** A name may hold the separator of another product, so the most specific one that is there counts. */
export function splitList(cell: string, fixed?: string, fallback = ','): string[] {
  if (fixed === GOOGLE_JOIN)
    return cell.split(GOOGLE_JOIN).filter((name) => name.trim() !== '' && !name.startsWith('* '))
  const unquoted = withoutQuoted(cell)
  const separator = fixed ?? SEPARATORS.find((mark) => unquoted.includes(mark)) ?? fallback
  if (!cell.includes('"')) return cell.split(separator).filter((name) => name.trim() !== '')
  // The cell is CSV inside CSV: a name in quotes, or all up to the separator.
  const names = cell.matchAll(new RegExp(` *"((?:[^"]|"")*)" *(?=[${separator}]|$)|[^${separator}]+`, 'g'))
  return [...names]
    .map(([plain, quoted]) => quoted?.replaceAll('""', '"') ?? plain)
    .filter((name) => name.trim() !== '')
}
