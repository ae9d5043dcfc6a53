// Everything that a workspace holds about one person. A timeline has no limit, so the answer is streamed.

import { emailOf } from '../../book/addresses'
import { featuresOf } from '../../book/feature'
import { expectLayout } from '../../book/layout'
import { timeOf } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { presentContact } from '../../crm/contacts/fields'
import { presentEvent } from '../../crm/events/service'
import type { Interaction } from '../../crm/timeline/schemas'
import { listInteractions } from '../../crm/timeline/service'
import { listOptOuts } from '../../mail/consent/service'
import { presentMessage } from '../../mail/messages/service'
import { presentSandboxMessage } from '../../mail/sandbox/service'
import type { Download } from '../../platform/files/schemas'
import { MAX_PAGE_SIZE } from '../../platform/limits'
import type { Page } from '../../platform/pages'
import { DAY_MS, isoTime } from '../../platform/schemas'
import { linesOf } from '../../platform/text/lines'
import { type Columns, columnsOf } from '../../transfer/imports/service'
import { parseRow, rowsFileOf } from '../../transfer/imports/stored-rows'
import { asText } from '../../transfer/mapping/cells'
import { SANDBOX_MESSAGES_PER_READ } from './limits'
import { hasAddress, hasNameAndPhone, mentionTest } from './recognise'
import type { Person } from './repository'
import {
  eventsAbout,
  findFileRecords,
  findMessages,
  findSandboxIds,
  findSandboxMessages,
  findSubscriptions,
  requirePerson,
} from './repository'
import type { PersonalData } from './schemas'

type Lists = {
  [Name in keyof PersonalData as PersonalData[Name] extends unknown[] ? Name : never]: () => AsyncIterable<
    PersonalData[Name]
  >
}

export async function personalData(scope: Scope, id: string): Promise<Download> {
  expectLayout(scope)
  const person = await requirePerson(scope, id)
  const { contact } = person
  // Also the values that are hidden because their field was deleted.
  const head = {
    contact: { ...(await presentContact(scope, contact)), custom_fields: JSON.parse(contact.custom_fields) },
  }
  async function* texts(): AsyncGenerator<string> {
    yield JSON.stringify(head).slice(0, -1)
    for (const [name, pages] of Object.entries(listsOf(scope, person))) {
      yield `,"${name}":[`
      let separator = ''
      for await (const page of pages()) {
        if (page.length === 0) continue
        yield separator + JSON.stringify(page).slice(1, -1)
        separator = ','
      }
      yield ']'
    }
    for (const { aboutContact } of featuresOf(scope.storage))
      for (const [name, list] of Object.entries((await aboutContact?.(scope, contact.id)) ?? {}))
        yield `,"${name}":${JSON.stringify(list)}`
    yield '}'
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const text of texts()) yield new TextEncoder().encode(text)
  }
  return { filename: `contact-${id}.json`, type: 'application/json', chunks: chunks() }
}

function listsOf(scope: Scope, person: Person): Lists {
  const { contact, addresses } = person
  return {
    async *addresses() {
      yield addresses
    },
    async *subscriptions() {
      const rows = await findSubscriptions(scope, person)
      yield rows.map(({ category, created_at }) => ({ category, created_at: isoTime(created_at) }))
    },
    async *opt_outs() {
      yield (await listOptOuts(scope, [contact.email, ...addresses])).map((row) => ({
        ...row,
        email: emailOf(row),
        created_at: timeOf(row),
      }))
    },
    async *interactions() {
      for (let cursor: string | null | undefined; cursor !== null; ) {
        const page: Page<Interaction> = await listInteractions(scope, contact.id, {
          cursor,
          limit: MAX_PAGE_SIZE,
          total: false,
        })
        yield page.data
        cursor = page.nextCursor
      }
    },
    async *messages() {
      for (let after: string | undefined = ''; after !== undefined; ) {
        const rows = await findMessages(scope, person, after)
        yield rows.map(presentMessage)
        after = rows[MAX_PAGE_SIZE - 1]?.id
      }
    },
    async *sandbox_messages() {
      for (const ids = await findSandboxIds(scope, person); ids.length > 0; ) {
        yield (await findSandboxMessages(scope, ids.splice(0, SANDBOX_MESSAGES_PER_READ))).map(presentSandboxMessage)
      }
    },
    async *events() {
      // An id begins with the time at which it was made.
      const since = Math.min(
        contact.created_at,
        ...person.selves.map(({ id }) => Number.parseInt(id.replace('-', '').slice(0, 12), 16)),
      )
      for await (const events of eventsAbout(scope, person, since - DAY_MS)) yield events.map(presentEvent)
    },
    imported_rows: () => importedRows(scope, person),
  }
}

/** The rows of the uploads that are still kept, with the columns that were not imported too. */
async function* importedRows(scope: Scope, person: Person): AsyncGenerator<PersonalData['imported_rows']> {
  const mentions = mentionTest(person)
  for (const { id, kind } of scope.storage.env.FILES ? await findFileRecords(scope) : []) {
    const file = kind === 'import' && (await scope.files.find(rowsFileOf(id)))
    if (!file) continue
    let columns: Columns | undefined
    for await (const lines of linesOf(file.body, 'utf-8', Number.POSITIVE_INFINITY)) {
      if (!mentions(lines)) continue
      columns ??= await columnsOf(scope, id)
      const { headers: names, emails } = columns
      // A namesake's row is not theirs, and neither is one that names them in another column.
      const rows = lines.map(parseRow).filter(({ cells }) => {
        const texts = cells.map((cell) => asText(cell ?? ''))
        const addresses = emails.flatMap((i) => texts[i]?.trim() || [])
        return addresses.length > 0
          ? addresses.some((text) => hasAddress(person, text))
          : hasNameAndPhone(person, texts)
      })
      yield rows.map(({ line, cells }) => ({
        import_id: id,
        line,
        cells: Object.fromEntries(cells.map((cell, i) => [names[i] ?? String(i + 1), cell])),
      }))
    }
  }
}
