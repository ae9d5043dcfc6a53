import fc from 'fast-check'
import { beforeAll, describe, expect, it } from 'vitest'
import { newWorkspace } from '../../../../test/harness/client'
import { freshIsolate, is, pack, skipKeys, where } from '../../../../test/harness/indexes'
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

describe('a phone', () => {
  const PHONES = {
    uk: '+44 20 7946 0958',
    ukHome: '020 7946 0958',
    ukBoth: '+44 (0)20 7946-0958',
    ukExit: '0044.20.7946.0958',
    ukBare: '442079460958',
    us: '(202) 555-0100',
    usFull: '\u202a+1 202-555-0100\u202c',
    it: '+39 06 6982 1234',
    itHome: '06 69821234',
    ar: '+54 9 11 2345-6789',
    arHome: '011 15-2345-6789',
    ru: '+7 912 345-67-89',
    ruHome: '8 (912) 345-67-89',
  }
  const UK = ['uk', 'ukHome', 'ukBoth', 'ukExit', 'ukBare']
  const SAME = [UK, ['us', 'usFull'], ['it', 'itHome'], ['ar', 'arHome'], ['ru', 'ruHome']]
  let book
  const names = async (filter) => (await book.all('/api/contacts', filter)).map(({ first_name }) => first_name)

  beforeAll(async () => {
    book = await newWorkspace()
    const people = Object.entries(PHONES)
    await book.load(people.length, (n) => ({ first_name: people[n][0], phone: people[n][1] }))
  })

  it.each(SAME.flatMap((group) => group.map((name) => [PHONES[name], group])))(
    '%s is found in every spelling',
    async (phone, group) => {
      expect(await names({ search: phone })).toEqual(group)
      expect(await names(where(is('phone', 'eq', phone)))).toEqual(group)
      const contacts = await book.all('/api/contacts')
      expect(
        contacts
          .filter((contact) => isHit(matchQuery(phone), { ...contact, other_emails: null }))
          .map(({ first_name }) => first_name),
      ).toEqual(group)
      expect(contacts.map(({ phone }) => phone)).toEqual(Object.values(PHONES))
    },
  )

  it.each([
    [{ search: '02079460958' }, UK],
    [{ search: 'ukbare 020 7946 0958' }, ['ukBare']],
    [{ search: '+1 207 946 0958' }, ['ukHome', 'ukExit', 'ukBare']],
    [{ search: '+44 20 7946 0959' }, []],
    [where(is('phone', 'eq', '+1 207 946 0958')), ['ukHome']],
    [where(is('phone', 'in', ['+12025550100', '0669821234'])), ['us', 'usFull', 'it', 'itHome']],
    [where(is('phone', 'contains', '79460958')), UK],
    [where(is('phone', 'starts_with', '+4420')), ['uk', 'ukBoth']],
    [where(is('phone', 'neq', '+442079460958'), is('first_name', 'starts_with', 'u')), ['us', 'usFull']],
  ])('%j', async (filter, expected) => {
    expect(await names(filter)).toEqual(expected)
  })
})

describe.each([0, 100_000])('a search of all text, after %i contacts', (skipped) => {
  let book
  const who = (search, more) => book.who({ search, search_in: 'all', ...more })

  beforeAll(async () => {
    book = await newWorkspace()
    if (skipped) await skipKeys(book, skipped)
    const { id } = await book.field('gone', 'text')
    await book.contact('a@x.io', {
      first_name: 'Ana',
      notes: 'Met at the FAIR in Århus.\nSays "hi" c:\\dir',
      tags: ['t'],
    })
    await book.contact('b@x.io', {
      first_name: 'Bo',
      custom_fields: { town: 'Fairbanks', list: ['Ђорђе', 'VIỆT'], n: 4711, gone: 'secret' },
    })
    await book.contact('c@x.io', { company: 'ｆａｉｒ', other_emails: ['second@y.io'], notes: '東京' })
    await book.delete(`/api/fields/${id}`)
    await pack(book)
  })

  it.each([
    ['fair', ['a', 'b', 'c']],
    ['ana arhus', ['a']],
    ['bo arhus', []],
    ['"hi" c:\\dir', ['a']],
    ['nsays', []],
    ['ђорђе viet', ['b']],
    ['second 京', ['c']],
    ['town', []],
    ['4711', []],
    ['secret', []],
    ['\u0301', []],
    [Array.from({ length: 128 }, (_, i) => String.fromCodePoint(0xc0 + i)).join(' '), []],
  ])('finds %j', async (search, expected) => {
    expect(await who(search)).toEqual(expected)
  })

  it('leaves the plain search as it was, joins other parts, sorts, and follows changes', async () => {
    expect(await book.who({ search: 'fair' })).toEqual(['c'])
    expect(await who('fair', { untagged: true, sort: '-email' })).toEqual(['c', 'b'])
    expect(await who('fair', { sort: '-first_name', limit: 1 })).toEqual(['b', 'a', 'c'])
    await book.post('/api/contacts/bulk', {
      contacts: [
        { email: 'a@x.io', notes: null },
        { email: 'd@x.io', custom_fields: { x: 'Unfair' } },
      ],
    })
    expect(await who('fair')).toEqual(['b', 'c', 'd'])
    freshIsolate(book)
    expect(
      (await book.post('/api/contacts/bulk-delete', { filter: { search: 'fair', search_in: 'all' } })).body,
    ).toEqual({ deleted: 3 })
    expect((await book.post('/api/contacts/bulk-delete', { filter: { search_in: 'all' } })).status).toBe(400)
  })
})
