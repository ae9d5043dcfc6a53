// The last 32 bits of a UUID v7 are random, so a sequence can stand in for them. One id then gives each
// contact or event its own, and that finds its row without an index.
import { type SQL, sql } from 'drizzle-orm'
import { sequenceOf } from './key-range'

export function idFor(base: string, key: number): string {
  return base.slice(0, -8) + sequenceOf(key).toString(16).padStart(8, '0')
}

export function idForSql(base: string, key: SQL): SQL {
  return sql`${base.slice(0, -8)} || printf('%08x', ${key} & 0xffffffff)`
}

export function sequenceIn(id: string): number {
  return Number.parseInt(id.slice(-8), 16)
}
