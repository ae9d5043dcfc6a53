// Random operations, some at once, against the model. TEST_SEED and TEST_RUNS in the environment vary it.
import { env } from 'cloudflare:workers'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace, tagNames, UNKNOWN_ID } from '../harness/client'
import { expectDerivedData } from '../harness/derived'
import { freshIsolate, pack, skipKeys } from '../harness/indexes'
import { Model } from './model'

const email = fc.integer({ min: 0, max: 11 }).map((n) => `${'abc'[n % 3]}${n}@x.io`)
const tagName = fc.constantFrom('vip', 'VIP', 'Lead', 'lead', 'été', 'ÉTÉ', '客户', 'x')
const some = (item, maxLength = 3) => fc.array(item, { minLength: 1, maxLength })
const partial = (shape) => fc.record(shape, { requiredKeys: [], noNullPrototype: true })
const rarely = (item) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, item)

// Ids are only known as a run goes, so these numbers pick from those known by then.
const pick = fc.nat(99)

const stage = fc.constantFrom('Joined', 'Active', 'Churned')

const OPTIONS = ['s', 'm', 'l']
const option = fc.constantFrom(...OPTIONS)
const date = fc.constantFrom('1999-12-31', '2000-01-01', '2000-02-29')

const fields = partial({
  stage,
  first_name: fc.constantFrom('Ana', 'Zoë', 'Zoe Ana', '王小明', 'banana', null),
  is_unsubscribed: fc.boolean(),
  custom_fields: partial({
    a: fc.nat(3),
    b: fc.nat(3),
    size: option,
    likes: fc.uniqueArray(option, { minLength: 1 }),
    member: fc.boolean(),
    born: date,
  }),
  tags: fc.array(tagName, { maxLength: 3 }),
})

const filter = fc.record({
  tag_ids: rarely(some(pick)),
  all_tag_ids: rarely(some(pick, 2)),
  not_tag_ids: rarely(some(pick, 2)),
  untagged: rarely(fc.boolean()),
  is_unsubscribed: rarely(fc.boolean()),
  email: rarely(rarely(email)),
  search: rarely(fc.constantFrom('a', 'an', 'ana', 'anan', 'ZOË a', '小明', '1@', 'x.io')),
})

const rule = (field, operators, value) =>
  fc.record({ field, operator: fc.constantFrom(...operators), ...(value && { value }) }, { noNullPrototype: true })
const numberField = fc.constantFrom('a', 'b')

const condition = fc.oneof(
  { weight: 4, arbitrary: rule(fc.constant('tag'), ['has', 'not_has'], pick) },
  rule(fc.constant('stage'), ['eq', 'neq'], stage),
  rule(fc.constant('stage'), ['in'], some(stage)),
  rule(fc.constant('is_unsubscribed'), ['eq', 'neq'], fc.boolean()),
  rule(fc.constant('email'), ['eq', 'neq'], email),
  rule(
    fc.constant('first_name'),
    ['eq', 'contains', 'not_contains', 'starts_with'],
    fc.constantFrom('ana', 'ZOË', '小'),
  ),
  rule(numberField, ['eq', 'neq', 'gt', 'lte'], fc.nat(3)),
  rule(fc.constant('size'), ['eq', 'neq'], option),
  rule(fc.constant('size'), ['in'], some(option)),
  rule(fc.constant('likes'), ['contains', 'not_contains'], option),
  rule(fc.constant('member'), ['eq', 'neq'], fc.boolean()),
  rule(fc.constant('born'), ['eq', 'gt', 'lte'], date),
  rule(fc.constantFrom('a', 'first_name', 'likes', 'born'), ['is_set', 'is_not_set']),
)

const tree = (depth) =>
  fc.record({
    match: fc.constantFrom('all', 'any'),
    conditions: some(depth > 1 ? fc.oneof(condition, tree(depth - 1)) : condition),
  })

/** Each gives a request, and a function that applies it to a model and returns the status to expect. */
const OPERATIONS = {
  create: [
    [email, fields],
    (_, email, input) => [
      'POST',
      '/api/contacts',
      { email, ...input },
      (model) => {
        if (model.byEmail(email)) return 409
        model.write(model.add(email), input)
        return 201
      },
    ],
  ],
  update: [
    [pick, fields, rarely(email)],
    (ids, n, input, email) => [
      'PATCH',
      `/api/contacts/${ids.contact(n)}`,
      { ...input, email },
      (model) => {
        const contact = model.byId(ids.contact(n))
        if (!contact) return 404
        if ((model.byEmail(email) ?? contact) !== contact) return 409
        if (input.tags) contact.tags.clear()
        model.write(contact, { ...input, email: email ?? contact.email })
        return 200
      },
    ],
  ],
  delete: [
    [pick],
    (ids, n) => [
      'DELETE',
      `/api/contacts/${ids.contact(n)}`,
      undefined,
      (model) => {
        const contact = model.byId(ids.contact(n))
        model.removeContacts([contact])
        return contact ? 204 : 404
      },
    ],
  ],
  upsert: [
    [some(fc.tuple(email, fields), 6)],
    (_, rows) => [
      'POST',
      '/api/contacts/bulk',
      { contacts: rows.map(([email, input]) => ({ email, ...input })) },
      (model) => {
        for (const [email, input] of rows) {
          const contact = model.byEmail(email) ?? model.add(email)
          model.write(contact, { ...input, is_unsubscribed: contact.is_unsubscribed || !!input.is_unsubscribed })
        }
        return 200
      },
    ],
  ],
  link: [
    [pick, pick, fc.boolean()],
    (ids, t, c, add) => [
      add ? 'POST' : 'DELETE',
      `/api/tags/${ids.tag(t)}/contacts/${ids.contact(c)}`,
      undefined,
      (model) => {
        const [tag, contact] = [model.tagById(ids.tag(t)), model.byId(ids.contact(c))]
        if (!tag || !contact) return 404
        contact.tags[add ? 'add' : 'delete'](tag)
        return 204
      },
    ],
  ],
  addNames: [
    [pick, some(tagName)],
    (ids, n, names) => [
      'POST',
      `/api/contacts/${ids.contact(n)}/tags`,
      { names },
      (model) => {
        const contact = model.byId(ids.contact(n))
        if (contact) model.write(contact, { tags: names })
        return contact ? 200 : 404
      },
    ],
  ],
  rename: [
    [pick, tagName],
    (ids, n, name) => [
      'PATCH',
      `/api/tags/${ids.tag(n)}`,
      { name },
      (model) => {
        const tag = model.tagById(ids.tag(n))
        if (!tag) return 404
        if ((model.findTag(name) ?? tag) !== tag) return 409
        tag.name = name
        return 200
      },
    ],
  ],
  deleteTag: [
    [pick],
    (ids, n) => [
      'DELETE',
      `/api/tags/${ids.tag(n)}`,
      undefined,
      (model) => {
        const tag = model.tagById(ids.tag(n))
        if (tag) model.removeTag(tag)
        return tag ? 204 : 404
      },
    ],
  ],
  merge: [
    [pick, pick],
    (ids, t, s) => [
      'POST',
      `/api/tags/${ids.tag(t)}/merge`,
      { source_ids: [ids.tag(s)] },
      (model) => {
        const [heir, source] = [model.tagById(ids.tag(t)), model.tagById(ids.tag(s))]
        if (ids.tag(t) === ids.tag(s)) return 400
        if (heir && source) model.removeTag(source, heir)
        return heir?.merged.includes(ids.tag(s)) ? 200 : 404
      },
    ],
  ],
  bulkTag: [
    [filter, pick, fc.boolean()],
    (ids, picks, t, add) => [
      'POST',
      '/api/contacts/bulk-tag',
      { filter: ids.filter(picks), all: true, [add ? 'add' : 'remove']: [ids.tag(t)] },
      (model) => {
        const [tag, contacts] = [model.tagById(ids.tag(t)), model.select(ids.filter(picks))]
        if (!tag || !contacts) return 404
        for (const contact of contacts) contact.tags[add ? 'add' : 'delete'](tag)
        return 200
      },
    ],
  ],
  bulkDelete: [
    [filter, email],
    (ids, picks, email) => {
      const narrow = { search: email.slice(0, 1), ...ids.filter(picks) }
      return [
        'POST',
        '/api/contacts/bulk-delete',
        { filter: narrow },
        (model) => {
          const contacts = model.select(narrow)
          model.removeContacts(contacts ?? [])
          return contacts ? 200 : 404
        },
      ]
    },
  ],
}

const oneOf = (names) => fc.oneof(...names.map((name) => fc.tuple(fc.constant(name), ...OPERATIONS[name][0])))

// A bulk call by filter is atomic for each contact and not as a whole, so it runs alone.
const step = fc.oneof(
  oneOf(Object.keys(OPERATIONS)).map((operation) => [operation]),
  fc.array(oneOf(Object.keys(OPERATIONS).filter((name) => !name.startsWith('bulk'))), { minLength: 2, maxLength: 4 }),
)

function knownIds(model) {
  const [contacts, tags] = [model.contacts, model.tags].map((rows) => rows.map((row) => row.id))
  const inFilters = [...tags, ...model.tags.flatMap((tag) => tag.merged)]
  const from = (ids) => (n) => ids[n % ids.length] ?? UNKNOWN_ID
  const parts = (picks) => Object.entries(picks).filter(([, value]) => value !== undefined)
  return {
    contact: from(contacts),
    tag: from(tags),
    filter: (picks) =>
      Object.fromEntries(parts(picks).map(([part, value]) => [part, value.map?.(from(inFilters)) ?? value])),
  }
}

function* orders(items) {
  if (items.length === 0) yield []
  for (const [i, first] of items.entries()) for (const rest of orders(items.toSpliced(i, 1))) yield [first, ...rest]
}

/** Sends the operations at once. The answers and the new state must be those of some order of them. */
async function runStep(ws, model, operations) {
  const ids = knownIds(model)
  const answered = await Promise.all(
    operations.map(async ([name, ...values]) => {
      const [method, path, body, apply] = OPERATIONS[name][1](ids, ...values)
      return { apply, status: (await ws.send(method, path, body)).status }
    }),
  )
  const [contacts, tags] = [await ws.all('/api/contacts'), await ws.all('/api/tags')]
  const observed = {
    statuses: answered.map(({ status }) => status),
    contacts: contacts.map((contact) => {
      const { email, first_name, is_unsubscribed, stage, custom_fields } = contact
      return { email, first_name, is_unsubscribed, stage, custom_fields, tags: tagNames(contact).sort() }
    }),
    tags: Object.fromEntries(tags.map((tag) => [tag.name, tag.contact_count])),
  }
  const outcomes = [...orders(answered)].map((order) => {
    const next = model.clone()
    const statuses = new Map(order.map((operation) => [operation, operation.apply(next)]))
    return { next, expected: { statuses: answered.map((operation) => statuses.get(operation)), ...next.view() } }
  })
  const keepsIds = ({ next }) =>
    next.tags.every(({ id, name }) => !id || id === tags.find((tag) => tag.name === name).id) &&
    next.contacts.every(({ id }, i) => !id || id === contacts[i].id)
  const same = ({ expected }) => expect.objectContaining(expected).asymmetricMatch(observed)
  const { next, expected } = outcomes.filter(same).find(keepsIds) ?? outcomes[0]
  expect(observed, JSON.stringify(operations)).toEqual(expected)
  for (const [i, contact] of next.contacts.entries()) contact.id ??= contacts[i].id
  for (const tag of next.tags) tag.id ??= tags.find(({ name }) => name === tag.name).id
  return next
}

/** Without a tag to pick, a condition on one becomes another. */
function withTags(part, ids) {
  if (part.match) return { ...part, conditions: part.conditions.map((inner) => withTags(inner, ids)) }
  if (part.field !== 'tag') return part
  const [value] = ids.filter({ tag_ids: [part.value] }).tag_ids
  return value === UNKNOWN_ID ? { field: 'b', operator: 'is_set' } : { ...part, value }
}

async function checkFilter(ws, model, [picks, sort, limit, picked]) {
  const query = knownIds(model).filter(picks)
  const rules = picked && withTags(picked, knownIds(model))
  let contacts = model.select(query)?.filter((contact) => !rules || model.meets(contact, rules))
  if (!contacts) return expect((await ws.get('/api/contacts', query)).status).toBe(404)
  if (rules && limit === 2) query.rules = JSON.stringify(rules)
  else if (rules) query.segment_id = (await ws.create('/api/segments', { name: 'Random', filter: rules })).id
  if (sort.endsWith('email')) contacts.sort((a, b) => (a.email < b.email ? -1 : 1))
  if (sort.startsWith('-')) contacts.reverse()
  if (!/email|created_at/.test(sort)) contacts = model.sortedBy(contacts, sort.replace('-', ''), sort.startsWith('-'))
  const emails = contacts.map((contact) => contact.email)
  expect((await ws.all('/api/contacts', { ...query, sort, limit })).map((contact) => contact.email)).toEqual(emails)
  if (!rules) return
  const { facets } = (await ws.get('/api/contacts/facets', { ...query, by: 'tag,stage,size,likes,member' })).body
  for (const [name, facet] of Object.entries(facets))
    expect(new Map(facet.map(({ value, count }) => [value, count])), name).toEqual(model.facet(contacts, name))
}

it('agrees with the model on every answer, list, total and derived row', async () => {
  const listing = fc.tuple(
    filter,
    fc.constantFrom(
      ...['created_at', 'email', 'a', 'size', 'born', 'first_name'].flatMap((name) => [name, `-${name}`]),
    ),
    fc.constantFrom(2, 50),
  )
  const steps = fc.array(fc.tuple(step, listing, tree(3), rarely(fc.constantFrom(pack, freshIsolate))), {
    minLength: 10,
    maxLength: 20,
  })
  let runs = 0
  const property = fc.asyncProperty(steps, async (run) => {
    const ws = await newWorkspace()
    // The new contacts then lie across a word or a block, in a book with or without columns.
    await skipKeys(ws, [71_676, 2044, 28, 70_000, 0][runs++ % 5])
    for (const key of ['a', 'b']) await ws.field(key, 'number')
    await ws.field('size', 'select', { options: OPTIONS })
    await ws.field('likes', 'multi_select', { options: OPTIONS })
    await ws.field('member', 'boolean')
    await ws.field('born', 'date')
    let model = new Model()
    for (const [i, [operations, listed, rules, meanwhile]] of run.entries()) {
      model = await runStep(ws, model, operations)
      await meanwhile?.(ws)
      // The first filter is asked again after every write, when its total has been cached before.
      for (const each of i > 0 ? [listed, run[0][1]] : [listed]) await checkFilter(ws, model, each)
      await checkFilter(ws, model, [i % 3 ? {} : listed[0], listed[1], listed[2], rules])
      await checkFilter(ws, model, [{}, listed[1], 2, run[0][2]])
    }
    expect(await ws.faults()).toEqual(NO_FAULTS)
    await expectDerivedData(ws)
  })
  await fc.assert(property, { seed: env.TEST_SEED, numRuns: env.TEST_RUNS, endOnFailure: true })
}, 3_600_000)
