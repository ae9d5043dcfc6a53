// The contacts as a CSV file with no header, which Postgres and DuckDB load.
import { appendFileSync, chmodSync, existsSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import Papa from 'papaparse'
import type { Known } from '../truth.ts'

const ROWS_AT_ONCE = 10_000

export const GIVEN_COLUMNS = {
  id: 'integer',
  email: 'text',
  first_name: 'text',
  last_name: 'text',
  phone: 'text',
  company: 'text',
  notes: 'text',
  stage: 'text',
  is_unsubscribed: 'boolean',
  newsletter: 'text',
  city: 'text',
  score: 'integer',
  country: 'text',
  interests: 'text[]',
  is_member: 'boolean',
  amount: 'float8',
  renews_on: 'date',
  created_at: 'timestamptz',
  updated_at: 'timestamptz',
  last_interaction_at: 'timestamptz',
  tags: 'integer[]',
}

const timeOf = (time: number | null): string | null => (time === null ? null : new Date(time).toISOString())

function cellsOf(contact: Known): unknown[] {
  const { city, score, country, interests = [], is_member, amount, renews_on } = contact.custom_fields
  const { sequence, email, first_name, last_name, phone, company, notes, stage, is_unsubscribed, newsletter } = contact
  return [
    ...[sequence, email, first_name, last_name, phone, company, notes, stage, is_unsubscribed, newsletter],
    ...[city, score, country, `{${interests}}`, is_member, amount, renews_on],
    ...[contact.created_at, contact.updated_at, contact.last_interaction_at].map(timeOf),
    `{${contact.tags.map((name) => name.slice(1))}}`,
  ]
}

/** Writes it, unless it is there. Returns its path. */
export function contactsFile(folder: string, contacts: Known[]): string {
  const [file, partial] = [join(folder, 'contacts.csv'), join(folder, 'contacts.partial')]
  if (existsSync(file)) return file
  writeFileSync(partial, '')
  for (let from = 0; from < contacts.length; from += ROWS_AT_ONCE) {
    appendFileSync(
      partial,
      `${Papa.unparse(contacts.slice(from, from + ROWS_AT_ONCE).map(cellsOf), { newline: '\n' })}\n`,
    )
  }
  chmodSync(partial, 0o644)
  renameSync(partial, file)
  return file
}
