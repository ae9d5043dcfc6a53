// A workspace of invented people, to look around in.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Client, createClient, unwrap } from '#client'
import { type Line, readLine, writeLine } from '../src/operations/backup/format.ts'
import type { Operator } from './first-workspace.ts'

const CONTACTS = 2400
const DAY_MS = 24 * 3600 * 1000

const FIRST = [
  'Ana',
  'Bo',
  'Chidi',
  'Dara',
  'Elif',
  'Femi',
  'Greta',
  'Hiro',
  'Inès',
  'Jonas',
  'Kavya',
  'Leila',
  'Mateo',
  'Noor',
  'Oskar',
  'Priya',
  'Rui',
  'Søren',
  'Tomás',
  'Yara',
  'Zoë',
]
const LAST = [
  'Abara',
  'Berg',
  'Costa',
  'Dubois',
  'Eze',
  'Fischer',
  'García',
  'Haddad',
  'Ito',
  'Jensen',
  'Kowalski',
  'Lin',
  'Moreau',
  'Novak',
  'Okafor',
  'Patel',
  'Ruiz',
  'Silva',
  'Yılmaz',
]
const COMPANIES = [
  null,
  null,
  'Elm Street School',
  'Harbour Bakery',
  'Northside Clinic',
  'Blue Door Books',
  'Fern & Stone',
]
const STAGES = [
  'Joined',
  'Joined',
  'Onboarding',
  'Active',
  'Active',
  'Active',
  'Active',
  'Highly Active',
  'Dormant',
  'Dormant',
  'Churned',
]
const TAGS = [
  { name: 'Member', color: '#2563eb', emoji: null, share: 0.55 },
  { name: 'Volunteer', color: '#16a34a', emoji: '🌱', share: 0.3 },
  { name: 'Donor', color: '#d97706', emoji: null, share: 0.18 },
  { name: 'Spring fair', color: '#db2777', emoji: null, share: 0.12 },
  { name: 'Beekeeper', color: '#7c3aed', emoji: '🐝', share: 0.05 },
  { name: 'Press', color: '#0d9488', emoji: null, share: 0.02 },
]

let state = 7
/** The same numbers each time. */
function random(): number {
  state = (state * 48271) % 2147483647
  return state / 2147483647
}

const pick = <Item>(items: Item[]): Item | undefined => items[Math.floor(random() * items.length)]

const employed = new Set<string>()

/** There are few names, and two of one name at one company would count as duplicates. */
function employerOf(name: string): string | null {
  const company = pick(COMPANIES)
  if (!company || employed.has(name + company)) return null
  employed.add(name + company)
  return company
}

function person(n: number): { email: string } & Record<string, unknown> {
  const [first_name, last_name] = [pick(FIRST), pick(LAST)]
  const mailbox = `${first_name}.${last_name}`
    .normalize('NFD')
    .toLowerCase()
    .replace('ø', 'o')
    .replace('ı', 'i')
    .replace(/[^a-z.]/g, '')
  return {
    email: `${mailbox}${n}@example.${pick(['com', 'org', 'net'])}`,
    first_name,
    last_name,
    company: employerOf(`${first_name} ${last_name}`),
    phone: random() < 0.6 ? `+1 ${201 + Math.floor(n / 100)}-555-01${String(n % 100).padStart(2, '0')}` : null,
    stage: pick(STAGES),
    is_unsubscribed: random() < 0.04,
    tags: TAGS.filter(({ share }) => random() < share).map(({ name }) => name),
    custom_fields: { plot: pick(['North', 'South', 'Orchard']), hours: Math.floor(random() ** 2 * 80) },
  }
}

async function fill(api: Client['api']): Promise<void> {
  for (const { share: _, ...json } of TAGS) await unwrap(api.tags.$post({ json }))
  await unwrap(
    api.fields.$post({ json: { key: 'plot', label: 'Plot', type: 'select', options: ['North', 'South', 'Orchard'] } }),
  )
  await unwrap(api.fields.$post({ json: { key: 'hours', label: 'Hours', type: 'number' } }))
  const people = Array.from({ length: CONTACTS }, (_, n) => person(n))
  // A few have signed up twice.
  for (const [i, twin] of people.slice(1000, 1003).entries()) {
    const { email = '', first_name, last_name } = people[500 + i] ?? twin
    Object.assign(twin, { email: email.replace('@', '+garden@'), first_name, last_name })
  }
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
}

async function addActivity(api: Client['api']): Promise<void> {
  const [segment] = (await unwrap(api.segments.$get({ query: {} }))).data
  const body =
    'Hello {{first_name | there}},\n\nThank you for your **{{hours}} hours** this year. The seed swap is on Saturday, by the {{plot}} plot.\n\n[See the programme](https://example.org/programme)'
  const json = {
    subject: 'Seed swap on Saturday',
    body,
    category: 'newsletter',
    audience: [{ segment_id: segment?.id }],
  }
  const param = { id: (await unwrap(api.campaigns.$post({ json: { name: 'Seed swap', ...json } }))).id }
  await unwrap(
    api.campaigns.$post({ json: { ...json, name: 'Spring fair', subject: 'Join us at the fair, {{first_name}}' } }),
  )
  await unwrap(api.campaigns[':id'].send.$post({ param, json: {} }))
  while ((await unwrap(api.campaigns[':id'].$get({ param }))).status === 'sending') await sleep(100)
  const ids = (await unwrap(api.sandbox.messages.$get({ query: { limit: '500' } }))).data.map(({ id }) => id)
  for (const [event, share] of [
    ['delivered', 0.98],
    ['opened', 0.6],
    ['clicked', 0.2],
  ] as const) {
    await unwrap(api.sandbox.simulate.$post({ json: { event, ids: ids.slice(0, Math.round(ids.length * share)) } }))
  }
  const notes = [
    ['call', 'Can lend a trailer'],
    ['meeting', 'Toured the orchard'],
    ['note', 'Prefers mornings'],
    ['event', 'Came to the work day'],
  ] as const
  const newest = (await unwrap(api.contacts.$get({ query: { sort: '-created_at', limit: '8' } }))).data
  for (const [i, { id }] of newest.entries()) {
    const [type, summary] = notes[i % notes.length] ?? notes[0]
    await unwrap(api.interactions.$post({ json: { contact_id: id, type, summary } }))
  }
}

/** No route can set when a contact was created, but a restore keeps what its file says. */
async function backdated(backup: string): Promise<string> {
  const times = Array.from({ length: CONTACTS }, () => Math.round(Date.now() - random() ** 1.4 * 120 * DAY_MS)).sort(
    (a, b) => a - b,
  )
  let file = ''
  for (const text of backup.trim().split('\n')) {
    const line = (await readLine(text)) as Line & { table?: string; columns: string[]; rows: unknown[][] }
    for (const row of line.table === 'contacts' ? line.rows : [])
      row[line.columns.indexOf('created_at')] = times.shift()
    file += await writeLine(line)
  }
  return file
}

/** Gives the new workspace's id. */
export async function createDemo({ url, key: adminToken, fetch }: Operator): Promise<string> {
  const operator = createClient({ url, key: adminToken, fetch }).api
  const { id, api_key } = await unwrap(operator.workspaces.$post({ json: { name: 'Riverside Garden' } }))
  const { api } = createClient({ url, key: api_key, fetch, replicas: false })
  await fill(api)
  const body = await backdated(await (await api.backup.$get({ query: {} })).text())
  await unwrap(operator.workspaces[':id'].$delete({ param: { id } }))
  await unwrap(
    fetch(`${url}/api/workspaces/restore`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${adminToken}` },
      body,
    }),
  )
  await addActivity(api)
  return id
}
