import { env } from 'cloudflare:workers'

const NOT_OF_WORKSPACES = /^(_cf_|sqlite_|d1_migrations|cron_runs|shared_fields|contact_search_|user|test_)/

/** Every table that can hold something of a workspace, as the migrated database has them. */
export async function tableNames() {
  const { results } = await env.DB.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name").all()
  return results.map(({ name }) => name).filter((name) => !NOT_OF_WORKSPACES.test(name))
}

export async function numberOf({ id }) {
  return env.DB.prepare('SELECT number FROM workspaces WHERE id = ?').bind(id).first('number')
}

let owners

/** For each table, a column with a workspace's rows as JSON, going by nothing but the table's columns. */
async function ownersOfTables() {
  const found = {}
  for (const table of await tableNames()) {
    const { results } = await env.DB.prepare('SELECT name, type FROM pragma_table_info(?)').bind(table).all()
    const has = (column) => results.some(({ name }) => name === column)
    const key = ['contact_key', 'key'].find(has) ?? 'rowid'
    const owner = ['book', 'number'].find(has)
    const inRange = `${key} BETWEEN CAST(?1 AS INTEGER) << 32 AND (CAST(?1 AS INTEGER) + 1 << 32) - 1`
    const owned = owner ? `${owner} = ?1` : has('workspace_id') ? 'workspace_id = ?2' : inRange
    const values = results.map(({ name, type }) => `'${name}', ${type === 'BLOB' ? `hex("${name}")` : `"${name}"`}`)
    found[table] = `(SELECT json_group_array(json_object(${values})) FROM ${table} WHERE ${owned}) AS ${table}`
  }
  return found
}

/** A workspace's rows in one database, by table. Keys are without the book's number. */
export async function storedRows(id, number, db = env.DB) {
  owners ??= await ownersOfTables()
  // In one statement, which takes a fifth of the time of one for each table.
  const tables = await db
    .prepare(`SELECT ${Object.values(owners)}`)
    .bind(number ?? -1, id)
    .first()
  const relative = ([column, value]) =>
    ['book', 'number'].includes(column)
      ? []
      : [[column, /(^|_)key$/.test(column) && typeof value === 'number' ? value % 2 ** 32 : value]]
  const rowsOf = (json) => JSON.parse(json).map((row) => Object.fromEntries(Object.entries(row).flatMap(relative)))
  return Object.fromEntries(
    Object.entries(tables)
      .map(([table, json]) => [table, rowsOf(json)])
      .filter(([, rows]) => rows.length > 0),
  )
}

/** The tables in which a text occurs, in any case and in an attachment too. It goes by what is there, and by no list. */
export async function tablesWith(text) {
  const needle = text.toLowerCase()
  const decoded = (value) => [...value.matchAll(/"base64\\*":\\*"([\w+/=]+)/g)].map(([, encoded]) => atob(encoded))
  const holds = (value) => [value, ...decoded(value)].some((each) => each.toLowerCase().includes(needle))
  const asText = (_, value) =>
    Array.isArray(value) && typeof value[0] === 'number' ? new TextDecoder().decode(new Uint8Array(value)) : value
  const places = new Set()
  const { results } = await env.DB.prepare(
    "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB '_cf_*' AND name NOT GLOB 'test_*'",
  ).all()
  for (const { name } of results) {
    const columns = (await env.DB.prepare('SELECT name FROM pragma_table_info(?)').bind(name).all()).results
    const tests = columns.map(
      (column) => `instr(lower(CAST("${column.name}" AS TEXT)), ?1) OR instr(CAST("${column.name}" AS TEXT), 'base64')`,
    )
    const found = await env.DB.prepare(`SELECT * FROM "${name}" WHERE ${tests.join(' OR ')}`)
      .bind(needle)
      .all()
    if (found.results.some((row) => holds(JSON.stringify(row, asText)))) places.add(name)
  }
  return [...places]
}

/** The same in a workspace's part of KV and R2. */
export async function filesWith(text, ws) {
  const holds = (value) => value.toLowerCase().includes(text.toLowerCase())
  const places = []
  for (let cursor, isComplete = false; !isComplete; ) {
    const page = await env.CACHE.list({ cursor })
    for (const { name } of page.keys.filter((key) => key.name.includes(ws.id))) {
      if (holds(name + (await env.CACHE.get(name)))) places.push(`KV ${name.split(':')[0]}`)
    }
    ;[cursor, isComplete] = [page.cursor, page.list_complete]
  }
  for (const { key } of (await env.FILES.list({ prefix: ws.id })).objects) {
    if (holds(key + (await (await env.FILES.get(key)).text()))) places.push(`R2 ${key.split('/')[1]}`)
  }
  return [...new Set(places)]
}
