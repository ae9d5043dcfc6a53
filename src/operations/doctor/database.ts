import { requireDatabase } from '../../directory/workspaces/service'
import type { Database } from '../../platform/db/database'
import { LATEST_MIGRATION } from '../../platform/db/latest-migration'
import { requireMigrated } from '../../platform/db/migrated'
import { halves } from '../../platform/db/sql'
import type { Storage } from '../../platform/db/storage'
import { TagbookError } from '../../platform/errors'
import { examine, failed, ok, type Verdict } from './finding'
import { evaluate, findSearchFault, reportsDuplicates } from './repository'
import type { Finding } from './schemas'
import { SQL_FEATURES } from './sql-features'

const lacks = (features: string): Verdict =>
  failed(`D1 here lacks what Tagbook relies on: ${features}. No setting mends that: report it with this line.`)

export async function examineDatabase(storage: Storage, name: string): Promise<Finding[]> {
  requireDatabase(storage, name)
  const db = storage.database(name)
  const migrations = await examine(`${name} migrations`, async () => {
    await requireMigrated(db)
    return ok(`Applied, up to ${LATEST_MIGRATION}.`)
  })
  if (migrations.status !== 'ok') return [migrations]
  return [
    migrations,
    await examine(`${name} SQL`, () => judgeSql(db)),
    await examine(`${name} search index`, async () => {
      const fault = await findSearchFault(db)
      return fault ? lacks(fault) : ok('FTS5 indexes, finds and deletes, and a guard undoes its batch.')
    }),
  ]
}

async function judgeSql(db: Database): Promise<Verdict> {
  const features = Object.entries(SQL_FEATURES)
  const lacking = await lackingAmong(db, features)
  if (!(await reportsDuplicates(db))) lacking.push('unique indexes')
  return lacking.length > 0 ? lacks(lacking.join(', ')) : ok(`All ${features.length} functions and forms work.`)
}

/** One that D1 refuses fails the whole call, so it is found by halving. */
async function lackingAmong(db: Database, features: [name: string, condition: string][]): Promise<string[]> {
  const names = features.map(([name]) => name)
  try {
    const results = await evaluate(
      db,
      features.map(([, condition]) => condition),
    )
    return names.filter((_, i) => !results[i])
  } catch (error) {
    // An outage says nothing about a feature.
    if (error instanceof TagbookError || !/SQLITE_(ERROR|AUTH)/.test(String(error))) throw error
    if (features.length === 1) return names
    return (await Promise.all(halves(features).map((half) => lackingAmong(db, half)))).flat()
  }
}
