// Builds one database from migrations/ and one from the Drizzle schema, and fails where they differ.
import assert from 'node:assert/strict'
import { execSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { DatabaseSync } from 'node:sqlite'

function describe(statements: string): Record<string, unknown> {
  const db = new DatabaseSync(':memory:')
  db.exec(statements)
  const all = (query: string, table: string): unknown[] =>
    db
      .prepare(query)
      .all(table)
      .map((row) => ({ ...row }))
  // This leaves out the FTS5 table and its shadow tables, which Drizzle cannot express.
  const tables = db
    .prepare(
      `SELECT name, sql FROM pragma_table_list t JOIN sqlite_schema USING (name) WHERE t.type = 'table' AND name NOT LIKE 'sqlite%'`,
    )
    .all()
  return Object.fromEntries(
    tables.map((row) => {
      const [table, definition] = [String(row.name), String(row.sql).replace(/["`]/g, '')]
      const description = {
        columns: all(
          'SELECT name, lower(type) AS type, "notnull", dflt_value, pk FROM pragma_table_info(?) ORDER BY name',
          table,
        ),
        references: all('SELECT "from", "table", "to", on_delete FROM pragma_foreign_key_list(?) ORDER BY 1', table),
        indexes: all(
          `SELECT name, "unique", partial, (SELECT group_concat(name) FROM pragma_index_info(i.name)) AS columns
           FROM pragma_index_list(?) i WHERE origin != 'pk' ORDER BY name`,
          table,
        ),
        checks: [...definition.matchAll(/CONSTRAINT (\w+) CHECK ?(\(.*\))/g)].map(
          ([, name, rule]) => `${name} ${rule}`,
        ),
        autoincrement: definition.includes('AUTOINCREMENT'),
      }
      return [table, description]
    }),
  )
}

const files = readdirSync('migrations').sort()
const migrated = describe(files.map((file) => readFileSync(`migrations/${file}`, 'utf8')).join('\n'))
const declared = describe(
  execSync('drizzle-kit export --dialect sqlite --schema "src/**/tables.ts"', { encoding: 'utf8' }),
)

assert.deepEqual(declared, migrated)

console.log(`The Drizzle schema and the migrations agree on ${Object.keys(migrated).length} tables.`)
