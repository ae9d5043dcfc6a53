// A workspace of invented people, to look around in.
import { type Client, createClient, unwrap } from '#client'
import { type Line, readLine, writeLine } from '../../src/operations/backup/format.ts'
import type { Operator } from '../first-workspace.ts'
import { addActivity, DAY_MS } from './activity.ts'
import { addAutomations } from './automations.ts'
import { inventSizes, moveStages } from './history.ts'
import { addMail } from './mail.ts'
import { CONTACTS, invent, random, SKILLS, TAGS } from './people.ts'
import { addScripts } from './scripts.ts'

/** Gives the tags' ids, by name. */
async function fill(api: Client['api']): Promise<Record<string, string>> {
  const tagIds: Record<string, string> = {}
  for (const { share: _, ...json } of TAGS) tagIds[json.name] = (await unwrap(api.tags.$post({ json }))).id
  const fields = [
    { label: 'Plot', type: 'select' as const, options: ['North', 'South', 'Orchard'] },
    { label: 'Hours', type: 'number' as const },
    { label: 'Skills', type: 'multi_select' as const, options: SKILLS },
    { label: 'Hives', type: 'number' as const, tag_ids: [tagIds.Beekeeper ?? ''] },
    { label: 'Website', type: 'url' as const, show_in_table: false },
  ]
  for (const json of fields) await unwrap(api.fields.$post({ json }))
  const people = invent()
  for (let from = 0; from < CONTACTS; from += 1000)
    await unwrap(api.contacts.bulk.$post({ json: { contacts: people.slice(from, from + 1000) } }))
  await unwrap(
    api.contacts['bulk-consent'].$post({
      json: { filter: { untagged: false }, category: 'newsletter', status: 'subscribed' },
    }),
  )
  const conditions = [
    { field: 'hours', operator: 'gte' as const, value: 40 },
    { field: 'stage', operator: 'in' as const, value: ['Active', 'Highly Active'] },
  ]
  await unwrap(api.segments.$post({ json: { name: 'Regulars', filter: { match: 'all', conditions } } }))
  return tagIds
}

async function addViews(api: Client['api'], { Volunteer }: Record<string, string>): Promise<void> {
  const columns = ['name', 'custom_fields.hours', 'custom_fields.skills', 'stage', 'phone', 'email'].map((id) => ({
    id,
  }))
  const filter = { tag_ids: [Volunteer ?? ''] }
  await unwrap(
    api.views.$post({
      json: { name: 'Volunteers by plot', filter, group_by: 'plot', sort: '-custom_fields.hours', columns },
    }),
  )
  await unwrap(api.views.$post({ json: { name: 'By stage', group_by: 'stage' } }))
}

/** No route can set when a contact was created or how large a segment was, but a restore keeps what its file says. */
async function backdated(backup: string, sizes: object): Promise<string> {
  const times = Array.from({ length: CONTACTS }, () => Math.round(Date.now() - random() ** 1.4 * 120 * DAY_MS)).sort(
    (a, b) => a - b,
  )
  let [file, number] = ['', 0]
  for (const text of backup.trim().split('\n')) {
    const line = (await readLine(text)) as Line & { table?: string; columns: string[]; rows: unknown[][] }
    for (const row of line.table === 'contacts' ? line.rows : [])
      row[line.columns.indexOf('created_at')] = times.shift()
    file += await writeLine({ ...line, line: number++ })
    if (line.table === 'segments') file += await writeLine({ backup: line.backup, line: number++, ...sizes })
  }
  return file
}

/** Gives the new workspace's id. */
export async function createDemo({ url, key: adminToken, fetch }: Operator): Promise<string> {
  const operator = createClient({ url, key: adminToken, fetch }).api
  const { id, api_key } = await unwrap(operator.workspaces.$post({ json: { name: 'Riverside Garden' } }))
  const { api } = createClient({ url, key: api_key, fetch, replicas: false })
  const tagIds = await fill(api)
  await moveStages(api)
  const body = await backdated(await (await api.backup.$get({ query: {} })).text(), await inventSizes(api))
  await unwrap(operator.workspaces[':id'].$delete({ param: { id } }))
  await unwrap(
    fetch(`${url}/api/workspaces/restore`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${adminToken}` },
      body,
    }),
  )
  await addViews(api, tagIds)
  await addMail(api, tagIds)
  await addActivity(api)
  await addAutomations(api)
  if (process.env.SCRIPTS === 'on') await addScripts(api)
  return id
}
