import { readdirSync, readFileSync } from 'node:fs'
import { newAccount } from './stand-in'

export const RELEASED = { ADMIN_TOKEN: 'a'.repeat(48), SECRET_KEY: 'b'.repeat(48) }

/** The key of the workspace in released.sql. */
export const RELEASED_KEY = 'tb_3080f07285b76ee3342fd069897a211785b3f845489bd694'

/** An account as version 0.1.0's `tagbook deploy` left it, since used and given a variable. Its code is left out. */
export async function releasedAccount() {
  const [uuid, namespace_id] = [crypto.randomUUID(), 'c'.repeat(32)]
  const bindings = [
    { type: 'd1', name: 'DB', id: uuid },
    { type: 'kv_namespace', name: 'CACHE', namespace_id },
    { type: 'r2_bucket', name: 'FILES', bucket_name: 'tagbook-files' },
    { type: 'workflow', name: 'JOBS', workflow_name: 'tagbook-jobs', class_name: 'JobWorkflow' },
    { type: 'plain_text', name: 'CORS_ORIGINS', text: 'https://app.example.com' },
    ...Object.entries(RELEASED).map(([name, text]) => ({ type: 'secret_text', name, text })),
  ]
  const account = newAccount({
    databases: [{ name: 'tagbook', uuid }],
    buckets: ['tagbook-files'],
    namespaces: [{ title: 'tagbook-cache', id: namespace_id }],
    workflows: { 'tagbook-jobs': { script_name: 'tagbook', class_name: 'JobWorkflow' } },
    worker: { name: 'tagbook', isOnSubdomain: true, versions: [], live: { id: crypto.randomUUID(), bindings } },
  })
  const query = (sql) => account.runtime.query(uuid, sql)
  await query(`CREATE TABLE d1_migrations (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, applied_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL)`)
  for (const name of readdirSync('migrations').filter((file) => file < '0007')) {
    await query(`${readFileSync(`migrations/${name}`, 'utf8')} INSERT INTO d1_migrations (name) VALUES ('${name}')`)
  }
  await query(readFileSync('test/process/cloudflare/released.sql', 'utf8').trim())
  return account
}
