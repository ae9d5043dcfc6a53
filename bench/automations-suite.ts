// A rule that a bulk call sets off for 100,000 contacts, the cost of automations to a single write, and an idle minute.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Api } from './api.ts'
import { people, STAGES } from './data.ts'
import { peakMemory } from './heap.ts'
import { settle } from './indexing.ts'
import { format, printTable, progress, target } from './report.ts'
import { startTagbook } from './tagbook.ts'

const [FIRED, RULES] = [100_000, 50]

type Figures = Record<string, number>

const SECOND_STEPS = {
  'two tags': (api: Api): object => ({ type: 'add_tag', tag_id: api.tagIds.second }),
  'a tag and the stage': (): object => ({ type: 'set_stage', stage: 'Reached' }),
  'a tag and a field': (): object => ({ type: 'set_field', field: 'reached', value: true }),
}

export async function runAutomationsSuite(folder: string, sizes: number[]): Promise<void> {
  const results: Figures[] = []
  for (const size of sizes) results.push(await measureAutomations(join(folder, `automations-${size}`), size))
  printTable(
    'Automations',
    ['', ...sizes.map(format)],
    Object.keys(results[0] ?? {}).map((name) => [name, ...results.map((each) => each[name])]),
  )
  for (const [i, figures] of results.entries()) {
    const check = (name: string, most: number): void =>
      target(`automations at ${format(sizes[i])}: ${name}`, figures[name], 'at most', most)
    for (const kind of Object.keys(SECOND_STEPS)) {
      check(`${kind}, times the tagging`, 5)
      check(`${kind}, rows written for an enrolment`, 10)
    }
    check(`D1 calls that ${RULES} automations add to a write`, 0)
    check('rows read in an idle minute', 99)
    check('peak MB', 128)
  }
}

async function measureAutomations(folder: string, size: number): Promise<Figures> {
  progress(`Automations among ${format(size)} contacts`)
  const tagbook = await startTagbook(folder)
  const api = await tagbook.newWorkspace()
  const fired = Math.min(FIRED, size)
  for (let from = 0; from < size; from += 1000)
    await api.load(
      people(from, Math.min(from + 1000, size)).map((person, i) =>
        (from + i) % (size / fired) < 1 ? { ...person, tags: [...person.tags, 'chosen'] } : person,
      ),
    )
  await api.send('PUT', '/api/stages', { stages: [...STAGES, 'Reached'] })
  await api.send('POST', '/api/fields', { key: 'reached', type: 'boolean' })
  const chosen = (await api.send<{ data: { id: string }[] }>('GET', '/api/tags?name=chosen')).body.data[0]?.id
  await settle(tagbook)

  let tags = 0
  const newTag = async (name = `tag ${tags++}`): Promise<string> =>
    api.createTags([name]).then(() => api.tagIds[name] ?? '')
  const create = async (tag_id: string, steps: object[]): Promise<string> => {
    const rule = { name: 'Rule', trigger: { type: 'tag_added', tag_id }, steps, is_enabled: true }
    return `/api/automations/${(await api.send<{ id: string }>('POST', '/api/automations', rule)).body.id}`
  }
  const tagAll = (id: string): ReturnType<Api['send']> =>
    api.send('POST', '/api/contacts/bulk-tag', { filter: { tag_ids: [chosen] }, add: [id] })
  const write = async (name: string): Promise<number> =>
    (await api.send('POST', '/api/contacts', { email: `${name}@example.net`, tags: ['tag 0'] })).calls ?? 0
  const [last] = (
    await api.send<{ data: { id: string }[] }>('GET', `/api/contacts?tag_ids=${chosen}&sort=-created_at&limit=1`)
  ).body.data
  /** Counting is left until the last contact is through, since it would slow the runner. */
  const finished = async (path: string, status: string): Promise<void> => {
    const total = async (query = ''): Promise<number> =>
      (await api.send<{ total: number }>('GET', `${path}/enrolments?limit=1&status=${status}${query}`)).body.total
    while ((await total(`&contact_id=${last?.id}`)) === 0 || (await total()) < fired) await sleep(100)
  }

  const alone = []
  for (let run = 0; run < 3; run++) alone.push(await tagAll(await newTag()).finally(() => settle(tagbook)))
  const tagging = alone.toSorted((a, b) => a.ms - b.ms)[1] ?? assert.fail()
  const figures: Figures = { 'tagging alone, ms': tagging.ms }
  const plainCalls = await write('before')

  await newTag('second')
  for (const [kind, second] of Object.entries(SECOND_STEPS)) {
    const trigger = await newTag()
    const path = await create(trigger, [{ type: 'add_tag', tag_id: await newTag() }, second(api)])
    await sleep(500)
    await tagbook.takeRowsWritten()
    const started = performance.now()
    await tagAll(trigger)
    await finished(path, 'completed')
    const ms = performance.now() - started
    await settle(tagbook)
    figures[`${kind}, ms`] = ms
    figures[`${kind}, times the tagging`] = ms / tagging.ms
    figures[`${kind}, rows written for an enrolment`] =
      ((await tagbook.takeRowsWritten()) - (tagging.written ?? 0)) / fired
  }

  const trigger = await newTag()
  const waiting = await create(trigger, [
    { type: 'add_tag', tag_id: await newTag() },
    { type: 'wait', days: 7 },
    { type: 'set_stage', stage: 'Reached' },
  ])
  figures['peak MB'] = await peakMemory(tagbook.inspectorUrl, 100, () =>
    tagAll(trigger).then(() => finished(waiting, 'active')),
  )
  figures['a dry run for all, ms'] = (await api.send('POST', `${waiting}/dry-run`, { all: true })).ms
  for (let count = 4; count < RULES; count++) await create(api.tagIds['tag 0'] ?? '', [{ type: 'wait', days: 7 }])
  figures[`D1 calls that ${RULES} automations add to a write`] = (await write('after')) - plainCalls
  await sleep(5000)
  await settle(tagbook)
  await tagbook.fireCron()
  figures['rows read in an idle minute'] = await tagbook.rowsReadByCron()
  await tagbook.stop()
  return figures
}
