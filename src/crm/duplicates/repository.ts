import { type SQL, sql } from 'drizzle-orm'
import { currentKey } from '../../book/aliases'
import { keyOf, sequenceOf, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { ContactRow } from '../../book/tables'
import { each, int, only } from '../../platform/db/sql'

export type Compared = Pick<ContactRow, 'email' | 'other_emails' | 'first_name' | 'last_name' | 'phone' | 'company'> & {
  sequence: number
}

type Packed = [number, string, string | null, string | null, string | null, string | null, string | null]

// As arrays in one value, which reach the Worker several times faster than rows. 1,000 contacts are well within a value.
const packed = (from: SQL): SQL<{ contacts: string }> => sql`
  SELECT json_group_array(json_array(contacts.key & 0xffffffff, email, other_emails, first_name, last_name, phone, company)) AS contacts
  FROM ${from}`
const PER_VALUE = 1_000

/** Contacts by their keys, lowest first. Those that are gone are left out. */
export async function readCompared(scope: Scope, keys: number[]): Promise<Compared[]> {
  const statements: SQL<{ contacts: string }>[] = []
  for (let start = 0; start < keys.length; start += PER_VALUE) {
    const run = keys.slice(start, start + PER_VALUE)
    const [from = 0, to = 0] = [run[0], run.at(-1)]
    const listed = sql`${each(run.map(sequenceOf))} listed CROSS JOIN contacts ON contacts.key = ${int(keyOf(scope, 0))} + listed.value`
    // A list is billed as rows too.
    statements.push(packed(to - from + 1 === run.length ? sql`contacts WHERE key ${within({ from, to })}` : listed))
  }
  return (await scope.db.batch(statements)).flatMap((rows) =>
    JSON.parse(only(rows).contacts).map(
      ([sequence, email, other_emails, first_name, last_name, phone, company]: Packed) => ({
        sequence,
        email,
        other_emails,
        first_name,
        last_name,
        phone,
        company,
      }),
    ),
  )
}

export type Current = Compared & { id: string }

/** What has become of some contacts, by their sequences: one that has been merged is its heir now. */
export async function findCurrent(scope: Scope, sequences: number[]): Promise<Map<number, Current>> {
  if (sequences.length === 0) return new Map()
  const rows = await scope.db.all(sql<Current & { asked: number }>`
    SELECT listed.value AS asked, contacts.key & 0xffffffff AS sequence, contacts.id, email, other_emails, first_name, last_name, phone, company
    FROM ${each(sequences)} listed CROSS JOIN contacts ON contacts.key = ${currentKey(sql`${int(keyOf(scope, 0))} + listed.value`)}`)
  return new Map(rows.map((row) => [row.asked, row]))
}
