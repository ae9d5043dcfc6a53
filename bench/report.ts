// The report is Markdown, so that docs/performance.md can take its tables as they are.

export type Cell = string | number | undefined

const targets: Cell[][] = []

export function format(cell: Cell): string {
  if (typeof cell !== 'number') return cell ?? ''
  return cell.toLocaleString('en', { maximumFractionDigits: Math.abs(cell) < 100 ? 1 : 0 })
}

export function printTable(title: string, header: string[], rows: Cell[][]): void {
  const line = (cells: Cell[]): string => `| ${cells.map(format).join(' | ')} |`
  console.log([`\n### ${title}\n`, line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line)].join('\n'))
}

export function progress(message: string): void {
  console.error(`[${new Date().toLocaleTimeString('en-GB')}] ${message}`)
}

/** Notes a figure beside its target. A miss is reported; only a wrong answer stops the run. */
export function target(what: string, measured: number | undefined, rule: 'at most' | 'at least', limit: number): void {
  const isMet = measured !== undefined && (rule === 'at most' ? measured <= limit : measured >= limit)
  targets.push([
    what,
    `${rule} ${format(limit)}`,
    measured,
    measured === undefined ? 'not run' : isMet ? 'met' : '**missed**',
  ])
}

export function printTargets(title: string): void {
  printTable(title, ['what', 'target', 'measured', ''], targets)
}
