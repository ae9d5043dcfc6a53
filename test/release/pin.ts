// Pins a release: `node test/release/pin.ts COMMIT`. It runs that commit, and keeps what it made in pinned/COMMIT.
import assert from 'node:assert/strict'
import { execFileSync, execSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, globSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { createInterface } from 'node:readline'
import { DatabaseSync } from 'node:sqlite'
import { setTimeout as sleep } from 'node:timers/promises'
import { ask } from './answers.ts'
import { bearer, caller, fill, OPERATOR, prepareImport, SECRETS } from './fill.ts'
import { surfaceOf } from './surface.ts'

assert(process.argv[2], 'Usage: node test/release/pin.ts COMMIT')
// Stats go by the day, so the tests' clock, which starts where this script ends, must not reach midnight.
assert(new Date().toISOString().slice(11) < '23:40', 'Too close to midnight UTC. Run this in twenty minutes.')

const commit = execFileSync('git', ['rev-parse', '--short=7', `${process.argv[2]}^{commit}`], {
  encoding: 'utf8',
}).trim()
const scratch = mkdtempSync(join(tmpdir(), 'tagbook-pin-'))
const [project, data, restored, out] = ['project', 'data', 'restored', 'out'].map((name) => join(scratch, name))
const running = new Set()
process.on('exit', () => {
  for (const pid of running) process.kill(-pid, 'SIGKILL')
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 })
})

function checkOut() {
  execSync(`git archive ${commit} | tar -x -C "${project}"`)
  const [theirs, ours] = [project, '.'].map((root) => readFileSync(join(root, 'package-lock.json'), 'utf8'))
  if (theirs === ours) symlinkSync(resolve('node_modules'), join(project, 'node_modules'))
  else execSync('npm ci', { cwd: project })
  execSync('node scripts/build.js', { cwd: project })
}

/** Ends with SIGKILL, as nothing may depend on a tidy stop. */
async function withServer(folder, files, work) {
  for (const [name, text] of Object.entries({ ...SECRETS, ...files })) writeFileSync(join(folder, name), text)
  const child = spawn(process.execPath, ['cli/tagbook.ts', 'start', '--port', '0', '--data', folder, '--json'], {
    cwd: project,
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { PATH: process.env.PATH, HOME: scratch, RATE_LIMIT: 'off', WEBHOOKS_ALLOW_LOOPBACK: 'true' },
  })
  running.add(child.pid)
  const [line] = await once(createInterface(child.stdout), 'line')
  const result = await work(JSON.parse(line))
  process.kill(-child.pid, 'SIGKILL')
  running.delete(child.pid)
  await once(child, 'close')
  return result
}

async function answersTo(url, questions) {
  const answers = []
  for (const question of questions) answers.push({ ...question, answer: await ask(url, question) })
  return answers
}

function requireEveryRead(document, questions) {
  // A backup is kept whole, and restored.
  for (const path of Object.keys(document.paths).filter((each) => document.paths[each].get && each !== '/api/backup')) {
    const pattern = new RegExp(`^${path.replace(/\{\w+\}/g, '[\\w-]{36}')}(\\?|$)`)
    assert(
      questions.some((question) => pattern.test(question.path)),
      `Nothing asks for ${path}. Add it to fill.ts.`,
    )
  }
}

function databasesIn(folder) {
  const files = globSync(join(folder, '*/*.sqlite')).filter((path) => !path.endsWith('metadata.sqlite'))
  return files.map((path) => new DatabaseSync(path))
}

/** On a copy, since opening a database folds its write-ahead log in. */
function requireEveryTable(importId) {
  const copy = join(scratch, 'copy')
  cpSync(join(data, 'v3/d1'), copy, { recursive: true })
  const databases = databasesIn(copy)
  const rowsOf = (sql) => databases.flatMap((db) => db.prepare(sql).all())
  const tables = rowsOf("SELECT name FROM pragma_table_list WHERE type = 'table'")
  for (const { name } of tables.filter(({ name }) => !/^(sqlite|_cf)_/.test(name))) {
    assert(rowsOf(`SELECT 1 FROM ${name} LIMIT 1`).length > 0, `The table ${name} is empty. Fill it in fill.ts.`)
  }
  const [{ updated_rows, total_rows }] = rowsOf(`SELECT * FROM imports WHERE id = '${importId}'`)
  assert(updated_rows > 0 && updated_rows < total_rows, `The import stopped at row ${updated_rows}. Run this again.`)
  return updated_rows
}

for (const folder of [project, data, restored, out]) mkdirSync(folder)
checkOut()
const save = (name, value, indent = 1) => writeFileSync(join(out, name), `${JSON.stringify(value, null, indent)}\n`)
save('surface.json', surfaceOf(project))

const { questions, ...left } = await withServer(data, { databases: '2' }, async ({ url, key }) => {
  const importing = await prepareImport(url)
  const branch = await caller(url, OPERATOR).post('/workspaces', { name: 'Branch', database: 'DB_1' })
  const filled = await fill(url, key)
  const { body: document } = await ask(url, { path: '/openapi.json' })
  requireEveryRead(document, filled.questions)
  save('openapi.json', document, 0)
  save('folder-answers.json', await answersTo(url, filled.questions))
  const backup = await fetch(`${url}/api/backup`, { headers: bearer(key) })
  writeFileSync(join(out, 'backup.tagbook.ndjson'), await backup.text())
  return { ...filled, key, importing, branchKey: branch.api_key }
})

await withServer(data, {}, async ({ url }) => {
  // While its database is locked, the audit event of a workspace's new key has to wait in the directory.
  const countOf = (db) => db.prepare('SELECT count(*) AS n FROM workspaces').get().n
  const [second, first] = databasesIn(join(data, 'v3/d1')).sort((a, b) => countOf(a) - countOf(b))
  second.exec('BEGIN IMMEDIATE')
  await caller(url, bearer(left.branchKey)).post('/keys', { name: 'Late', role: 'viewer' })
  second.close()

  // The file is watched, since a server that is busy importing answers too late.
  const { key, id } = left.importing
  const confirm = { method: 'POST', path: `/api/imports/${id}/confirm`, body: { mapping: { padding: null } } }
  ask(url, { as: bearer(key), ...confirm }).catch(() => {})
  const progress = first.prepare('SELECT 1 FROM imports WHERE id = ? AND updated_rows >= total_rows / 3')
  while (!progress.get(id)) await sleep(1)
  first.close()
})
left.importing.rowsDone = requireEveryTable(left.importing.id)
save('release.json', { commit, stopped_at: new Date().toISOString(), ...left })
// What is left out is written anew by each start, and names this machine's folders.
const packed = ['--exclude=wrangler.json', '--exclude=.wrangler', '--exclude=*-shm', '--numeric-owner', '-C', data, '.']
execFileSync('tar', ['-czf', join(out, 'data.tar.gz'), ...packed])

await withServer(restored, {}, async ({ url }) => {
  const [{ id }] = (await caller(url, OPERATOR).get('/workspaces')).data
  await ask(url, { as: OPERATOR, method: 'DELETE', path: `/api/workspaces/${id}` })
  const body = readFileSync(join(out, 'backup.tagbook.ndjson'))
  assert((await fetch(`${url}/api/workspaces/restore`, { method: 'POST', headers: OPERATOR, body })).ok)
  // These two describe the new server, and not the backup.
  const ofBackup = questions.filter(({ path }) => !['/api/users', '/api/databases'].includes(path))
  save('backup-answers.json', await answersTo(url, ofBackup))
})

cpSync(out, join(import.meta.dirname, 'pinned', commit), { recursive: true })
console.log(`Pinned ${commit}.`)
