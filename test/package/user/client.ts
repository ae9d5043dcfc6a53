// A user's program. package.test.ts compiles it against the installed package, and runs it.
import assert from 'node:assert/strict'
import createFetchClient from 'openapi-fetch'
import { createClient, isTagbookError, paginate, unwrap } from 'tagbook/client'
import type { paths } from './generated.js'

const [url = '', key = ''] = process.argv.slice(2)

const { api } = createClient({ url, key })
const ana = await unwrap(api.contacts.$post({ json: { email: 'ana@example.com', tags: ['vip'] } }))
const names: string[] = []
for await (const contact of paginate(api.contacts, { query: { search: 'ana' } }))
  names.push(...contact.tags.map((tag) => tag.name))
assert.deepEqual(names, ['vip'])
const error = await unwrap(api.contacts.$post({ json: { email: 'ANA@example.com' } })).catch(
  (thrown: unknown) => thrown,
)
assert.ok(isTagbookError(error, 'CONFLICT'))
assert.equal(error.details?.existing_id, ana.id)

const generated = createFetchClient<paths>({ baseUrl: url, headers: { Authorization: `Bearer ${key}` } })
const created = await generated.POST('/api/tags', {
  body: { name: 'lead' },
  params: { header: { 'Idempotency-Key': 'a' } },
})
const tagId = created.data?.id ?? ''
await generated.POST('/api/contacts/bulk', {
  body: { contacts: [{ email: 'bo@example.com', custom_fields: { a: 1 }, tags: ['lead'] }] },
})
await generated.POST('/api/contacts/bulk-tag', { body: { ids: [ana.id], add: [tagId] } })
const page = await generated.GET('/api/contacts', {
  params: { query: { tag_ids: [tagId], limit: 1, untagged: false } },
})
assert.deepEqual([page.data?.total, page.data?.data[0]?.email], [2, 'ana@example.com'])
const missing = await generated.GET('/api/tags/{id}', { params: { path: { id: ana.id } } })
assert.equal(missing.error?.code, 'NOT_FOUND')

export function neverCalled(): void {
  // @ts-expect-error: a tag needs a name
  api.tags.$post({ json: { color: 'red' } })
  // @ts-expect-error: a contact has no such field
  ana.nickname
  // @ts-expect-error: a sort is text
  paginate(api.contacts, { query: { sort: 1 } })
  // @ts-expect-error: a tag needs a name
  generated.POST('/api/tags', { body: { color: 'red' } })
}
