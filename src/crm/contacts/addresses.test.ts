import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'

it.each([
  ["o'neil@example.com"],
  ['ana+news@example.com'],
  ['a@x.io'],
  ["!#$%&'*+-/=?^_`{|}~@example.com"],
  ['"ana ruiz"@example.com'],
  ['"a@b"@example.com'],
  ['ana@[192.0.2.1]'],
  ['ana@[ipv6:2001:db8::1]'],
  ['ana@123.example.photography'],
  ['小明@例子.中国'],
  ['zoë@straße.example'],
  [`${'a'.repeat(242)}@example.com`],
  [' Ana@Example.COM\n', 'ana@example.com'],
  ['ZOE\u0308@example.com', 'zoë@example.com'],
  ['"ana"@example.com', 'ana@example.com'],
  ['ana@xn--bcher-kva.example', 'ana@bücher.example'],
  ['ana@BÜCHER.example', 'ana@bücher.example'],
])('accepts %j on every path', async (given, stored = given) => {
  const ws = await newWorkspace()
  const first = await ws.contact(given)
  expect(first.email).toBe(stored)
  expect((await ws.post('/api/contacts', { email: stored })).body.details).toEqual({ existing_id: first.id })
  expect((await ws.post('/api/contacts/bulk', { contacts: [{ email: given }] })).body.updated).toBe(1)
  expect(await ws.count({ email: given })).toBe(1)
  expect(await ws.count({ search: stored })).toBe(1)
  await ws.delete(`/api/contacts/${first.id}`)
  const second = await ws.contact('other@example.org')
  expect((await ws.patch(`/api/contacts/${second.id}`, { email: given })).body.email).toBe(stored)
})

it.each([
  '',
  'ana',
  'ana@',
  '@example.com',
  'kai(at)example.com',
  'ana@example',
  'ana@example.com.',
  'ana@example..com',
  'ana@-example.com',
  'ana@1.2.3.4',
  'ana@[999.0.0.1]',
  'ana@example.com/path',
  'ana@xn--a.example',
  'a..b@example.com',
  'a b@example.com',
  'a\u200bb@example.com',
  'a@b@example.com',
  'Ana <ana@example.com>',
  'ana@example.com, bo@example.com',
  'ana@example.com\r\nBcc: bo@example.com',
  '"a\nb"@example.com',
  `${'a'.repeat(243)}@example.com`,
])('refuses %j on every path', async (email) => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('other@example.org')
  const answers = [
    await ws.post('/api/contacts', { email }),
    await ws.patch(`/api/contacts/${id}`, { email }),
    await ws.get('/api/contacts', { email }),
  ]
  for (const { status, body } of answers) expect([status, body.details[0].path]).toEqual([400, 'email'])
  expect((await ws.post('/api/contacts/bulk', { contacts: [{ email }] })).body.errors).toEqual([
    { index: 0, message: answers[0].body.message },
  ])
})
