// Never run: client-types.test.ts compiles it.
import { hc } from 'hono/client'
import { expectTypeOf } from 'vitest'
import type { AppType } from '../../src/app'

const { api } = hc<AppType>('http://127.0.0.1')

const created = await api.tags.$post({ json: { name: 'vip' } })
if (created.status === 201) expectTypeOf((await created.json()).contact_count).toEqualTypeOf<number>()
if (created.status === 409) {
  expectTypeOf((await created.json()).details?.existing_id).toEqualTypeOf<string | undefined>()
}
if (created.status === 400) {
  expectTypeOf((await created.json()).details).toEqualTypeOf<{ path: string; message: string }[]>()
}
if (created.status === 401) expectTypeOf((await created.json()).code).toEqualTypeOf<'UNAUTHORIZED'>()
expectTypeOf(created.status).toEqualTypeOf<201 | 400 | 401 | 403 | 404 | 409 | 413 | 415 | 429 | 500 | 503>()

const page = await api.contacts.$get({ query: { tag_ids: ['a', 'b'], untagged: 'false', sort: '-email', limit: '5' } })
if (page.ok) {
  expectTypeOf((await page.json()).data.flatMap((contact) => contact.tags.map((tag) => tag.name))).toEqualTypeOf<
    string[]
  >()
}

await api.contacts[':id'].$put({ param: { id: 'a' }, json: { first_name: null, tags: ['vip'] } })
await api.contacts['bulk-tag'].$post({ json: { filter: { untagged: true }, add: ['a'] } })
await api.tags[':tagId'].contacts[':contactId'].$post({ param: { tagId: 'a', contactId: 'b' } })

// @ts-expect-error: a tag needs a name
await api.tags.$post({ json: { color: 'red' } })
// @ts-expect-error: a contact in a bulk call has a name as text
await api.contacts.bulk.$post({ json: { contacts: [{ first_name: 7 }] } })
// @ts-expect-error: there is no such role
await api.keys.$post({ json: { name: 'Boss', role: 'owner' } })
