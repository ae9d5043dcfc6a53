import { type ChildProcess, fork } from 'node:child_process'
import { join } from 'node:path'
import { Api } from '../api.ts'
import { fillDatabase } from '../base-rows.ts'
import { TAGS } from '../data.ts'
import { markLoaded, moveToCopy, reuse } from '../folders.ts'
import { idOf } from '../query.ts'
import { progress } from '../report.ts'
import type { Known, Truth } from '../truth.ts'
import { databaseFile, type Served, serveWorker } from '../workerd.ts'
import { contactsFile } from './contacts-file.ts'
import { startCluster } from './postgres.ts'

export type Baseline = { api: Api; kind: 'plain' | 'tuned' | 'limit' }

export type Baselines = { floor: Api; baselines: Baseline[]; stop: () => Promise<void> }

const WORKSPACE = 'large'

const here = (path: string): string => join(import.meta.dirname, path)

/** A tag's id is its number, which the plain schema has in a UUID. */
function baseline(name: string, kind: Baseline['kind'], server: { url: string }): Baseline {
  const api = new Api(name, server, WORKSPACE)
  api.tagIds = Object.fromEntries(TAGS.map((tag, n) => [tag.name, kind === 'plain' ? idOf(n) : String(n)]))
  return { api, kind }
}

export async function startBaselines(
  kept: string,
  scratch: string,
  { contacts }: Truth,
  wanted: { plain: boolean; tuned: boolean },
): Promise<Baselines> {
  progress('Starting the baselines')
  const d1 = wanted.plain
    ? await startPlainD1(join(kept, 'plain'), join(scratch, 'plain'), contacts)
    : await serveWorker(here('d1/wrangler.toml'), join(scratch, 'plain'))
  const [baselines, children]: [Baseline[], ChildProcess[]] = [[], []]
  const serve = async (name: string, kind: Baseline['kind'], script: string, args: string[]): Promise<void> => {
    const child = fork(here(script), args)
    children.push(child)
    const port = await new Promise((resolve, reject) => {
      child.once('message', resolve).once('exit', () => reject(new Error(`${name} did not start`)))
    })
    baselines.push(baseline(name, kind, { url: `http://127.0.0.1:${port}` }))
  }
  const cluster = wanted.tuned ? startCluster(kept) : undefined
  const servePostgres = async (kind: 'plain' | 'tuned'): Promise<void> => {
    if (!cluster) return progress(`Skipping ${kind} Postgres: install the Debian package \`postgresql\`, 15 or later.`)
    cluster.prepare(kind, contactsFile(kept, contacts))
    await serve(`${kind} Postgres`, kind, 'postgres-server.ts', [cluster.home, kind])
  }
  if (wanted.tuned) {
    await servePostgres('tuned')
    const failure = await import('@duckdb/node-api').then(() => undefined, String)
    if (failure) progress(`Skipping DuckDB, which cannot be loaded: ${failure}`)
    else await serve('DuckDB', 'limit', 'duckdb-server.ts', [contactsFile(kept, contacts)])
  }
  if (wanted.plain) {
    await servePostgres('plain')
    baselines.push(baseline('plain D1', 'plain', d1))
  }
  const stop = async (): Promise<void> => {
    for (const child of children) child.kill()
    await d1.stop()
    cluster?.stop()
  }
  return { floor: new Api('the floor', d1, WORKSPACE), baselines, stop }
}

async function startPlainD1(folder: string, copy: string, contacts: Known[]): Promise<Served> {
  const isReused = reuse(folder)
  const served = await serveWorker(here('d1/wrangler.toml'), folder)
  if (!isReused) {
    await served.restart(() => fillPlainD1(databaseFile(served), contacts))
    markLoaded(folder)
  }
  await moveToCopy(served, copy)
  return served
}

function fillPlainD1(file: string, contacts: Known[]): void {
  fillDatabase(file, (insert) => {
    for (const [n, { name }] of TAGS.entries()) insert('tags', { id: idOf(n), workspace_id: WORKSPACE, name })
    for (const { sequence, email, first_name, last_name, phone, company, notes, created_at, ...rest } of contacts) {
      const [id, custom_fields] = [idOf(sequence), JSON.stringify(rest.custom_fields)]
      insert('contacts', {
        id,
        workspace_id: WORKSPACE,
        email,
        first_name,
        last_name,
        phone,
        company,
        notes,
        custom_fields,
        created_at,
      })
      for (const name of rest.tags) insert('contact_tags', { contact_id: id, tag_id: idOf(Number(name.slice(1))) })
    }
  })
}
