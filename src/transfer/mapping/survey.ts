// Reads rows as an import would, and gathers what the user should know of them. Its state is JSON of a bounded size, so a
// job can carry it from step to step. That state holds names from the file, and must be deleted with the import.
import type { Layout } from '../../book/definitions'
import { isOtherPerson } from '../../crm/contacts/names'
import { TagbookError } from '../../platform/errors'
import { MAX_NAME_LENGTH } from '../../platform/limits'
import { foldCase } from '../../platform/text/fold'
import type { Row, Warning } from '../read/table'
import { contactReader, type FileTraits, type RowInput } from './contact'
import type { Notice } from './draft'
import { MAX_WARNED_LINES, MAX_WARNED_NAMES, REMEMBERED_ADDRESSES } from './limits'

type Code = Notice['code'] | 'shared_address' | 'bytes_lost'

/** `count` is of rows. `names` are the first headers or stages, and `lines` the first lines. */
type Finding = { count: number; lines: number[]; names: string[] }

type Person = [line: number, first_name: string, last_name: string]

export type SurveyState = {
  findings: Partial<Record<Code, Finding>>
  /** By address, in two generations: the older is forgotten when the newer is full. */
  people: [older: [string, Person][], newer: [string, Person][]]
}

export type RowWarning = Warning & Pick<Finding, 'count' | 'lines'>

const MESSAGES: Record<Code, (where: string, names: string) => string> = {
  damaged_value: (where, names) =>
    `A spreadsheet has damaged values under ${names}, in ${where}: it rounds a long number to scientific notation, such as 4.47701E+11, and takes a leading + for a formula. They replace no stored value. Format the column as text, and export it again from its source.`,
  unknown_stage: (where, names) =>
    `The workspace has no stage ${names}, as in ${where}. New contacts start in the first stage, and keep the name in a custom field. To add the stages, confirm with add_stages.`,
  doubtful_opt_out: (where, names) =>
    `The value under ${names} may refuse mail, in ${where}. It is not plain, so it unsubscribes no one. If it does mean that, map the column to is_unsubscribed or is_subscribed, or import those rows as a suppression list.`,
  unmapped_opt_out: (where, names) =>
    `The value under ${names} refuses mail in ${where}, and unsubscribes the contact. If it means something else, map the column to a custom field of another name.`,
  shared_address: (where) =>
    `People of different names share an address, in ${where}. An address belongs to one contact, so the first keeps it, and the later rows fail.`,
  bytes_lost: (where) => `Letters were lost before the file was uploaded, in ${where}. Each shows as \ufffd.`,
}

export class RowSurvey {
  private readonly findings: SurveyState['findings']
  private people: [older: Map<string, Person>, newer: Map<string, Person>]
  private readonly readContact: (row: Row) => RowInput | TagbookError

  constructor(
    file: FileTraits,
    plan: Parameters<typeof contactReader>[1],
    layout: Layout,
    state: SurveyState = { findings: {}, people: [[], []] },
  ) {
    this.findings = structuredClone(state.findings)
    this.people = [new Map(state.people[0]), new Map(state.people[1])]
    this.readContact = contactReader(file, plan, layout, (notices, { line }, { is_unsubscribed }) => {
      for (const [code, own] of Map.groupBy(notices, ({ code }) => code)) {
        const names = own.map(({ name }) => name)
        if (code !== 'doubtful_opt_out' || !is_unsubscribed) this.note(code, [line], names)
      }
    })
  }

  /** Gives what `contactReader` gives, so that a dry run reads each row once. */
  read(row: Row): RowInput | TagbookError {
    const contact = this.readContact(row)
    if (contact instanceof TagbookError) return contact
    if (row.cells.some((cell) => typeof cell === 'string' && cell.includes('\ufffd')))
      this.note('bytes_lost', [row.line])
    this.meet(row.line, contact)
    return contact
  }

  warnings(): RowWarning[] {
    return Object.entries(MESSAGES).flatMap(([code, wording]) => {
      const finding: Finding | undefined = Object(this.findings)[code]
      if (!finding) return []
      const { count, lines, names } = finding
      const where = `line${lines.length > 1 ? 's' : ''} ${lines.join(', ')}${lines.length < MAX_WARNED_LINES ? '' : ' among others'}`
      return { code, message: wording(where, names.map((name) => `"${name}"`).join(', ')), count, lines }
    })
  }

  /** The stages that the rows name and the workspace lacks, each as it is first spelt. */
  unknownStages(): string[] {
    return this.findings.unknown_stage?.names ?? []
  }

  toJSON(): SurveyState {
    return { findings: this.findings, people: [[...this.people[0]], [...this.people[1]]] }
  }

  private note(code: Code, lines: number[], names: string[] = []): void {
    const finding = this.findings[code] ?? { count: 0, lines: [], names: [] }
    this.findings[code] = finding
    finding.count++
    for (const line of lines)
      if (finding.lines.length < MAX_WARNED_LINES && !finding.lines.includes(line)) finding.lines.push(line)
    for (const name of finding.names.length < MAX_WARNED_NAMES ? names.map(shortened) : [])
      if (!finding.names.some((known) => foldCase(known) === foldCase(name))) finding.names.push(name)
  }

  private meet(line: number, contact: RowInput): void {
    const text = (field: string): string => (typeof contact[field] === 'string' ? shortened(contact[field]) : '')
    const [email, first_name, last_name] = [text('email').toLowerCase(), text('first_name'), text('last_name')]
    if (!email || !(first_name || last_name)) return
    const [older, newer] = this.people
    const known = newer.get(email) ?? older.get(email)
    if (known && isOtherPerson({ first_name: known[1], last_name: known[2] }, { first_name, last_name })) {
      this.note('shared_address', [known[0], line])
      return
    }
    newer.set(email, [known?.[0] ?? line, first_name || (known?.[1] ?? ''), last_name || (known?.[2] ?? '')])
    if (newer.size >= REMEMBERED_ADDRESSES) this.people = [newer, new Map()]
  }
}

function shortened(text: string): string {
  return text.length > MAX_NAME_LENGTH ? text.slice(0, MAX_NAME_LENGTH).toWellFormed() : text
}
