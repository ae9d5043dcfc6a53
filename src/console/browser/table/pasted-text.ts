// From the clipboard's text to cells.
import Papa from 'papaparse'

export const isAddress = (cell: string): boolean => /^\s*[^\s,;@]+@[^\s,;@]+\s*$/.test(cell)

/** A spreadsheet quotes only a cell that has a line break or a tab, so any other quote is the cell's own. */
export function cellsIn(pasted: string): string[][] {
  const text = pasted.replace(/\r\n?/g, '\n').replace(/\n$/, '')
  if (!text) return []
  const { data, errors } = Papa.parse<string[]>(text, { delimiter: '\t', newline: '\n' })
  const plain = text.split('\n').map((line) => line.split('\t'))
  return errors.length === 0 && data.flat().length < plain.flat().length ? data : plain
}

/** Lines such as `Ana, Ruiz, ana@example.com`, from a message or a text file. Undefined for any other text. */
export function peopleIn(pasted: string): string[][] | undefined {
  if (pasted.includes('\t')) return undefined
  const split = (delimiter: string): string[][] =>
    Papa.parse<string[]>(pasted.trim().replaceAll(`${delimiter} "`, `${delimiter}"`), { delimiter }).data
  const rows = [',', ';'].map(split).find((each) => each.some((row) => row.length > 1 && row.some(isAddress)))
  const cells = rows?.map((row) => row.map((cell) => cell.trim()))
  const isListOfAddresses = cells?.flat().every((cell) => !cell || isAddress(cell))
  return isListOfAddresses ? cells?.flat().map((address) => [address]) : cells
}

/** The first of the columns with the most addresses. */
export function addressColumn(rows: string[][]): number {
  const counts: number[] = []
  for (const row of rows) for (const [i, cell] of row.entries()) counts[i] = (counts[i] ?? 0) + Number(isAddress(cell))
  return Math.max(counts.indexOf(Math.max(...counts)), 0)
}
