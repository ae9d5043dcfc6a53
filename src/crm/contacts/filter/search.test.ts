import fc from 'fast-check'
import { beforeAll, expect, it } from 'vitest'
import { newWorkspace } from '../../../../test/harness/client'
import { isHit, matchQuery } from '../../../book/index/search-match'

const LONG = `${'long.name.'.repeat(5)}and.more@example.com`

let ws

beforeAll(async () => {
  await (await newWorkspace()).contact('neighbour@example.com', { first_name: 'Zoë 王小明' })
  ws = await newWorkspace()
  await ws.contact('z@x.io', { first_name: 'Zoë', last_name: 'Møller', notes: 'secret' })
  await ws.contact('wang@x.io', { first_name: '王小明', company: 'ガス 한국' })
  await ws.contact('p@x.io', { first_name: 'Renée', last_name: 'O’Neil', phone: '+1 (202) 555-0100' })
  await ws.contact('q@x.io', { company: '100% "Cotton" a_b * NEAR(x) c:\\dir ^up', last_name: 'Weiß' })
  await ws.contact('r@x.io', { first_name: 'ΟΔΥΣΣΕΥΣ', last_name: 'Алёна', company: 'لَيْلى 🍕' })
  await ws.contact('s@x.io', { first_name: 'fgh', last_name: 'ghj', company: 'Room 4711' })
  await ws.contact(LONG)
})

it.each([
  ['zoe', ['z']],
  ['ZOE\u0308', ['z']],
  ['moller  zoë', ['z']],
  ['ＺＯＥ', ['z']],
  ['zoe renee', []],
  ['secret', []],
  ['小明', ['wang']],
  ['王', ['wang']],
  ['明小', []],
  ['ガス', ['wang']],
  ['カス', []],
  ['한', ['wang']],
  ['하', []],
  ["o'neil", ['p']],
  ['weiss', ['q']],
  ['οδυς', ['r']],
  ['алена', ['r']],
  ['ليلى', ['r']],
  ['🍕', ['r']],
  ['q', ['q']],
  ['ll', ['z']],
  ['fghj', []],
  ['2025550100', ['p']],
  ['202.555.0100', ['p']],
  ['+1 202 - 555 0100', ['p']],
  ['(202) renee', ['p']],
  ['5-0', ['p']],
  ['+', ['p']],
  ['- 47', []],
  ['202\u2212555', ['p']],
  ['47-11', []],
  ['%', ['q']],
  ['100%', ['q']],
  ['_', ['q']],
  ['z_e', []],
  ['*', ['q']],
  ['zo*', []],
  ['"', ['q']],
  ['"cotton"', ['q']],
  ['near(x)', ['q']],
  ['c:\\dir', ['q']],
  ['^up', ['q']],
  ['zoe OR wang', []],
  ['phone:202', []],
  ['\u0301', []],
  ['x'.repeat(256), []],
  [Array.from({ length: 128 }, (_, i) => String.fromCodePoint(0x4e00 + i)).join(' '), []],
  [Array.from({ length: 64 }, (_, i) => `${i % 8}-${i >> 3}`).join(' '), []],
])('searches for %j', async (search, expected) => {
  expect(await ws.who({ search })).toEqual(expected)
})

it('finds a whole 70-character email address', async () => {
  expect(LONG).toHaveLength(70)
  expect(await ws.all('/api/contacts', { search: LONG })).toMatchObject([{ email: LONG }])
})

it('takes a blank search for none', async () => {
  expect(await ws.count({ search: ' ' })).toBe(7)
})

it('finds a domain by either of its forms', async () => {
  const other = await newWorkspace()
  await other.contact('ana@xn--bcher-kva.example')
  for (const search of ['bücher', 'ana@xn--bcher-kva.example']) expect(await other.who({ search })).toEqual(['ana'])
})

it('judges a changed contact as the index would', async () => {
  const ws = await newWorkspace()
  const texts = fc.string({
    unit: fc.constantFrom('a', 'B', 'é', '小', '1', '2', ' ', '-', '.', '"', '\x01', 'AND'),
    maxLength: 7,
  })
  const people = fc.sample(fc.record({ company: texts, phone: texts }), { seed: 1, numRuns: 60 })
  await ws.load(people.length, (n) => people[n])
  const contacts = await ws.all('/api/contacts')
  for (const search of [...fc.sample(texts, { seed: 2, numRuns: 120 }), '1-2', '12 12', '\u0301'].filter((text) =>
    text.trim(),
  )) {
    const hits = contacts.filter((contact) => isHit(matchQuery(search), { ...contact, other_emails: null }))
    expect(
      hits.map(({ email }) => email.split('@')[0]),
      JSON.stringify(search),
    ).toEqual(await ws.who({ search }))
  }
})
