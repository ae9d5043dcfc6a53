import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import { failIf, type Statement } from '../../platform/db/sql'

export class AlreadyTakenIn extends Error {}

export function takeOnce(scope: Scope, id: string): Statement[] {
  return [
    failIf(
      sql`EXISTS (SELECT 1 FROM submissions WHERE book = ${scope.book} AND id = ${id})`,
      () => new AlreadyTakenIn(),
    ),
    sql`INSERT INTO submissions (book, id) VALUES (${scope.book}, ${id})`,
  ]
}
