// Today's code opens what each release has stored.
import { execFileSync } from 'node:child_process'
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { describe, expect, it } from 'vitest'
import { copyOfProject, launch, scratchFolder, started, tagbook } from '../process/server'
import { ask, differences } from './answers'
import { bearer, caller, OPERATOR, SECRETS } from './fill'
import { RELEASES } from './pinned'

/**
 * Runs `tagbook start` with the Worker's clock set to `time`, from which it goes on. Files, receipts, sessions and
 * events expire, so under the real clock a release's data would soon be another.
 */
function startAt(time, data, env) {
  const cwd = copyOfProject()
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'))
  const clock = `
    const now = ((real) => () => real() + ${Date.parse(time) - Date.now()})(Date.now)
    globalThis.Date = new Proxy(Date, {
      construct: (Real, args) => new Real(...(args.length > 0 ? args : [now()])),
      get: (Real, name) => (name === 'now' ? now : Real[name]),
    })`
  const entry = join(cwd, 'src/index.ts')
  writeFileSync(join(cwd, 'src/shifted-clock.js'), clock)
  writeFileSync(entry, `import './shifted-clock.js'\n${readFileSync(entry, 'utf8')}`)
  const args = ['cli/tagbook.ts', 'start', '--port', '0', '--data', data]
  return started(launch('node', args, { cwd, env: { RATE_LIMIT: 'off', SECRET_KEY: '', ...env } }))
}

async function changedAnswers(url, recorded) {
  const changes = []
  for (const { answer, ...question } of recorded) {
    changes.push(...differences(question.path, answer, await ask(url, question)))
  }
  return changes
}

async function expectLinkToUnsubscribe(url, { key, link }) {
  const statusOf = async () => (await caller(url, bearer(key)).get(`/contacts/${link.contactId}/consent`)).categories
  expect(await statusOf()).toMatchObject({ [link.category]: 'subscribed' })
  const body = new URLSearchParams({ 'List-Unsubscribe': 'One-Click' })
  expect((await fetch(url + link.path, { method: 'POST', body })).status).toBe(200)
  expect(await statusOf()).toMatchObject({ [link.category]: 'unsubscribed' })
}

describe.each(RELEASES)('release $commit', ({ file, read }) => {
  const release = read('release')

  it('has the same answers from its data folder, whose import ends, link unsubscribes and campaign is sent', async () => {
    const data = scratchFolder()
    execFileSync('tar', ['-xzf', file('data.tar.gz'), '-C', data])
    const first = await startAt(release.stopped_at, data)
    expect(first.key).toBe(release.key)
    expect(await changedAnswers(first.url, read('folder-answers'))).toEqual([])

    const { key, id, rows, company } = release.importing
    const importer = caller(first.url, bearer(key))
    expect(await importer.until(`/imports/${id}`)).toMatchObject({ status: 'completed', updated_rows: rows })
    expect((await importer.get(`/contacts/count?search=${company}`)).total).toBe(rows)
    const branch = caller(first.url, bearer(release.branchKey))
    await expect.poll(async () => (await branch.get('/events')).data[0].type).toBe('key.created')
    await expectLinkToUnsubscribe(first.url, release)
    first.signalGroup('SIGINT')
    await first.gone()

    const { campaign } = release
    const api = caller((await startAt(campaign.send_at, data)).url, bearer(release.key))
    expect((await api.until(`/campaigns/${campaign.id}`)).status).toBe('sent')
    const { data: messages } = await api.get(`/sandbox/messages?campaign_id=${campaign.id}`)
    expect(messages.map(({ to }) => to).sort()).toEqual(campaign.recipients)
  })

  it('has the same answers from its backup, whose link unsubscribes', async () => {
    const ADMIN_TOKEN = SECRETS['admin-token']
    const { url } = await startAt(release.stopped_at, scratchFolder(), {
      ADMIN_TOKEN,
      SECRET_KEY: SECRETS['secret-key'],
    })
    const [{ id }] = (await caller(url, OPERATOR).get('/workspaces')).data
    await ask(url, { as: OPERATOR, method: 'DELETE', path: `/api/workspaces/${id}` })
    const env = { TAGBOOK_URL: url, TAGBOOK_KEY: ADMIN_TOKEN }
    expect(await tagbook(['restore', file('backup.tagbook.ndjson')], env)).toMatchObject({ code: 0 })

    // A restore can lose events, so a feed's cursor from before it is refused.
    const corrected = read('backup-answers').map((each) =>
      /^\/api\/events\?(?=.*sort=created_at).*cursor=/.test(each.path) ? { ...each, answer: { status: 409 } } : each,
    )
    expect(await changedAnswers(url, corrected)).toEqual([])
    await expectLinkToUnsubscribe(url, release)
  })
})

it.each([
  [{ a: 1 }, { a: 1, b: 2 }, 0],
  [{ nextCursor: 'a' }, { nextCursor: 'b' }, 0],
  [{ text: 'http://127.0.0.1:1/unsubscribe/w/a' }, { text: 'http://127.0.0.1:2/unsubscribe/w/b' }, 0],
  [{ text: 'Hi /unsubscribe/w/a' }, { text: 'Ho /unsubscribe/w/a' }, 1],
  [{ nextCursor: 'a' }, { nextCursor: null }, 1],
  [{ a: null }, {}, 1],
  [{ a: 1 }, { a: '1' }, 1],
  [{ bytes: 1 }, { bytes: 2 }, 1],
  [{ data: [{ a: 1 }] }, { data: [{ a: 2 }] }, 1],
  [{ data: [1] }, { data: [1, 2] }, 1],
])('finds between %j and %j %i differences', (recorded, today, count) => {
  expect(differences('/api/exports', { body: recorded }, { body: today })).toHaveLength(count)
})
