// What a row of a suppression list means: Tagbook's own, another product's, or a bare list of addresses.

import type { Layout } from '../../book/definitions'
import type { OptOut } from '../../book/opt-outs'
import { yesOrNo } from '../../crm/fields/conversion/yes-no'
import { Email, Id } from '../../platform/schemas'
import { readAddresses } from '../../transfer/mapping/addresses'
import { asText, cellReader } from '../../transfer/mapping/cells'
import { type Verdict, verdictOf } from '../../transfer/mapping/consent/cells'
import { kindOfTarget } from '../../transfer/mapping/consent/columns'
import type { ConsentKind } from '../../transfer/mapping/consent/headers'
import { plainHeader } from '../../transfer/mapping/headers'
import { isAddressTarget } from '../../transfer/mapping/no-address'
import { mappedColumns } from '../../transfer/mapping/plan'
import { doubtAboutEmail, suggest } from '../../transfer/mapping/suggest'
import type { Reader, Row } from '../../transfer/read/table'
import { badFile } from '../../transfer/read/table'
import { CategoryKey } from '../consent/schemas'
import type { Listed } from './repository'

/** `others` are the row's further addresses. `email` is empty for a contact that Tagbook has listed without one. */
export type ListedRow = Listed & { others: string[] }

export type RowReader = (row: Row) => ListedRow | { problem: string }

type Consent = { index: number; header: string; kind: ConsentKind }

/** `sample` has the file's first rows. */
export function rowReader({ headers, format }: Reader, sample: Row[], layout: Layout): RowReader {
  const suggestions = suggest(headers, sample, layout)
  const [columns, doubt] = [mappedColumns(suggestions), doubtAboutEmail(suggestions, sample)]
  const emails = columns.flatMap(({ index, target }) => (isAddressTarget(target) ? index : []))
  if (doubt) throw badFile('Several columns hold addresses. Put "email" above the one that has opted out')
  if (emails.length === 0) throw badFile('No column holds email addresses')
  const column = (name: string): number => headers.findIndex((header) => plainHeader(header) === plainHeader(name))
  const [reason, time, contactId] = [column('reason'), column('created_at'), column('contact_id')]
  const consents = columns.flatMap(({ index, header, target, consent }): Consent | [] => {
    const kind = consent ?? kindOfTarget(target)
    return kind ? { index, header, kind } : []
  })
  const isOwn = reason >= 0 && contactId >= 0
  const readCell = cellReader({ format, source: isOwn ? 'tagbook' : null })

  return ({ cells, problem }) => {
    const text = (index: number): string => asText(readCell(cells[index]) ?? '').trim()
    const filled = emails.map(text).filter(Boolean)
    const [first, contact_id] = [filled[0], Id.safeParse(text(contactId)).data ?? null]
    const [address = '', ...others] = new Set(filled.flatMap(addressesIn))
    // Damage elsewhere in the row must not cost someone their opt-out.
    if (!address && (first || !isOwn || !contact_id))
      return { problem: problem ?? (first ? 'Expected an email address' : 'The row has no email address') }
    const saying = (verdict: Verdict): Consent | undefined =>
      consents.find(({ index, kind }) => verdictOf(kind, text(index)) === verdict)
    // This keeps a whole contact book that is sent here by mistake from being opted out.
    const [refusal, consent] = [saying('refuses'), saying('allows')]
    if (consent && !refusal) return { problem: `"${consent.header}" says that this address is subscribed` }
    const at = /^\d{4}-\d\d-\d\d/.test(text(time)) ? Date.parse(text(time)) : 0
    return {
      email: address,
      reason: reasonOf(text(reason) || (refusal ? wordsOf(refusal, text(refusal.index)) : '')),
      created_at: at > 0 && at < Date.now() ? at : Date.now(),
      contact_id,
      others,
    }
  }
}

function addressesIn(cell: string): string[] {
  const read = readAddresses(cell).map(({ email }) => email)
  const found = read.length > 0 ? read : [cell.replace(/^.*<(.+)>$/, '$1')]
  return found.flatMap((each) => Email.safeParse(each).data ?? []).filter((each) => !each.includes('\ufffd'))
}

/** A yes under `Bounced` says what `bounced` under `Status` does. */
function wordsOf({ header }: Consent, cell: string): string {
  return yesOrNo(cell) ? header : cell
}

/** Whatever is not plainly something narrower stops all mail. */
function reasonOf(text: string): OptOut {
  const category = CategoryKey.safeParse(/^category:(.*)/i.exec(text)?.[1]?.toLowerCase()).data
  if (category) return `category:${category}`
  if (/^(is.?|e.?mail.?)?(hard.?)?bounced?$|^(cleaned|unreachable|undeliverable)$/i.test(text)) return 'bounced'
  return /^(spam.?)?complain(ed|t)$|^spam$/i.test(text) ? 'complained' : 'unsubscribed'
}
