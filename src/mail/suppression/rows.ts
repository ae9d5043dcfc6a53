// What a row of a suppression list means: Tagbook's own, another product's, or a bare list of addresses.

import type { Layout } from '../../book/definitions'
import type { OptOut } from '../../book/opt-outs'
import { yesOrNo } from '../../crm/fields/conversion/yes-no'
import { Email, Id } from '../../platform/schemas'
import { asText, cellReader } from '../../transfer/mapping/cells'
import { plainHeader } from '../../transfer/mapping/headers'
import { doubtAboutEmail, suggest } from '../../transfer/mapping/suggest'
import type { Reader, Row } from '../../transfer/read/table'
import { badFile } from '../../transfer/read/table'
import { CategoryKey } from '../consent/schemas'
import type { Listed } from './repository'

export type RowReader = (row: Row) => Listed | { problem: string }

/** `sample` has the file's first rows. */
export function rowReader({ headers, format }: Reader, sample: Row[], layout: Layout): RowReader {
  const suggestions = suggest(headers, sample, layout)
  const [email, doubt] = [suggestions.findIndex(({ field }) => field === 'email'), doubtAboutEmail(suggestions, sample)]
  if (doubt) throw badFile('Several columns hold addresses. Put "email" above the one that has opted out')
  if (email < 0) throw badFile('No column holds email addresses')
  const column = (name: string): number => headers.findIndex((header) => plainHeader(header) === plainHeader(name))
  const [reason, time, contactId] = [column('reason'), column('created_at'), column('contact_id')]
  const status = suggestions.findIndex(({ field }) => field === 'status')
  const isOwn = reason >= 0 && contactId >= 0
  const readCell = cellReader({ format, source: isOwn ? 'tagbook' : null })

  return ({ cells, problem }) => {
    const text = (index: number): string => asText(readCell(cells[index]) ?? '').trim()
    const address = Email.safeParse(text(email).replace(/^.*<(.+)>$/, '$1')).data
    // Damage elsewhere in the row must not cost someone their opt-out.
    if (!address || address.includes('\ufffd'))
      return { problem: problem ?? (text(email) ? 'Expected an email address' : 'The row has no email address') }
    const consent = suggestions.find(({ field }, i) => saysSubscribed(field, text(i)))
    if (consent) return { problem: `"${consent.header}" says that this address is subscribed` }
    const at = /^\d{4}-\d\d-\d\d/.test(text(time)) ? Date.parse(text(time)) : 0
    return {
      email: address,
      reason: reasonOf(text(reason) || text(status)),
      created_at: at > 0 && at < Date.now() ? at : Date.now(),
      contact_id: Id.safeParse(text(contactId)).data ?? null,
    }
  }
}

/** Keeps a whole contact book that is sent here by mistake from being opted out. */
function saysSubscribed(field: string | null, text: string): boolean {
  if (field === 'status') return /^(subscribed|active|enabled)$/i.test(text)
  return (field === 'is_unsubscribed' || field === 'is_subscribed') && yesOrNo(text) === (field === 'is_subscribed')
}

/** Whatever is not plainly something narrower stops all mail. */
function reasonOf(text: string): OptOut {
  const category = CategoryKey.safeParse(/^category:(.*)/i.exec(text)?.[1]?.toLowerCase()).data
  if (category) return `category:${category}`
  if (/^(hard.?)?bounced?$|^cleaned$/i.test(text)) return 'bounced'
  return /^(spam.?)?complain(ed|t)$|^spam$/i.test(text) ? 'complained' : 'unsubscribed'
}
