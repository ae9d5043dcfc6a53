import Papa from 'papaparse'
import { type Person, people } from './data.ts'
import type { FieldValues } from './fields.ts'

const ROWS_AT_ONCE = 2048

const twoTags = (n: number): string[] => [`t${n % 5}`, `t${5 + ((n * 7) % 45)}`]

/** Each has one of 5 large tags and one of 45 small ones. */
export function withTwoTags(from: number, to: number): Person[] {
  return people(from, to).map((person, i) => ({
    ...person,
    notes: null,
    custom_fields: { city: person.custom_fields.city },
    tags: twoTags(from + i),
  }))
}

/** The same contacts as a file, with a column for each of these fields. */
export function csvOf(size: number, fields: (keyof FieldValues)[] = []): Buffer {
  const parts = [Buffer.from(`${['email,first_name,last_name,phone,company,tags,city', ...fields].join()}\n`)]
  for (let from = 0; from < size; from += ROWS_AT_ONCE) {
    const rows = people(from, Math.min(from + ROWS_AT_ONCE, size)).map((p, i) => [
      p.email,
      p.first_name,
      p.last_name,
      p.phone,
      p.company,
      twoTags(from + i).join(),
      p.custom_fields.city,
      ...fields.map((key) => String(p.custom_fields[key] ?? '')),
    ])
    parts.push(Buffer.from(`${Papa.unparse(rows, { newline: '\n' })}\n`))
  }
  return Buffer.concat(parts)
}
