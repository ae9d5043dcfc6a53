// The limit: a column store with everything in memory and nothing to make durable.
import { DuckDBInstance } from '@duckdb/node-api'
import { GIVEN_COLUMNS } from './contacts-file.ts'
import { serveToParent, typedApp } from './typed-app.ts'
import { type Engine, literal } from './typed-sql.ts'

const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ'

const lowered = (text: string): string => `translate(${text}, '${LETTERS}', '${LETTERS.toLowerCase()}')`
const searched = (company: string): string => `lower(concat_ws(' ', email, first_name, last_name, ${company}, phone))`
const list = (column: string): string =>
  `list_filter(string_split(trim(${column}, '{}'), ','), lambda item: item != '')`

const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })
const connection = await instance.connect()
const types = Object.entries(GIVEN_COLUMNS).map(
  ([name, type]) => `${name}: '${type.endsWith('[]') ? 'text' : type.replace('timestamptz', 'timestamp')}'`,
)
await connection.run(`
  CREATE TABLE contacts AS
  SELECT * REPLACE (${list('interests')} AS interests, ${list('tags')}::utinyint[] AS tags),
    ${lowered('last_name')} AS last_name_order, ${lowered('company')} AS company_order, ${searched('company')} AS searched
  FROM read_csv(${literal(process.argv[2])}, header = false, auto_detect = false, columns = {${types}})`)

const engine: Engine = {
  run: async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJson(),
  hasAny: (ids) =>
    ids ? `(${ids.map((id) => `list_contains(tags, ${Number(id)})`).join(' OR ')})` : '(len(tags) > 0)',
  tagIds: 'tags',
  countByTag: (where) =>
    `SELECT value, count(*) AS count FROM (SELECT unnest(tags) AS value FROM contacts c WHERE ${where}) GROUP BY 1`,
  setCompany: (company) => `company = ${company}, company_order = ${lowered(company)}, searched = ${searched(company)}`,
}

serveToParent(typedApp(engine))
