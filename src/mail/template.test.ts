import { beforeAll, expect, it } from 'vitest'
import { newWorkspace } from '../../test/harness/client'

let ws
beforeAll(async () => {
  ws = await newWorkspace()
  await Promise.all([
    ws.field('site', 'text'),
    ws.field('member', 'boolean'),
    ws.field('likes', 'multi_select', { options: ['a', 'b'] }),
  ])
})

async function render(body, fields, subject = 'Hello') {
  const contact_id = fields && (await ws.contact(`${crypto.randomUUID()}@x.io`, fields)).id
  const answer = (await ws.post('/api/templates/preview', { subject, body, contact_id })).body
  return { ...answer, html: /<div[^>]*>\n([\s\S]*)\n<\/div>/.exec(answer.html)?.[1] }
}

it('gives HTML and text', async () => {
  const { html, text } = await render(
    '# News\n\nSee **[this](https://x.io/a)** or https://x.io/b\n\n- one\n- two\n  1. inner\n\nEnd',
  )
  expect(html).toContain(
    '<h1>News</h1>\n<p>See <strong><a href="https://x.io/a">this</a></strong> or <a href="https://x.io/b">',
  )
  expect(text).toBe('News\n\nSee this (https://x.io/a) or https://x.io/b\n\n- one\n- two\n  1. inner\n\nEnd\n')
})

it('fills in any field, or its fallback', async () => {
  const fields = {
    first_name: 'Zoë',
    last_name: ' ',
    tags: ['x', 'y'],
    custom_fields: { member: false, likes: ['a', 'b'] },
  }
  const body =
    '{{first_name|you}} {{ last_name | "of ours" }} {{company}}; {{member}}; {{custom_fields.likes}}; {{tags}}; {{stage}}'
  expect((await render(body, fields)).text).toBe('Zoë of ours ; no; a, b; x, y; Joined\n')
})

it('keeps values as text', async () => {
  const value = '<b onclick="x">[a](https://evil.io) **{{notes}}** $& \r\nBcc: eve@evil.io'
  const { subject, html, text } = await render(
    '{{first_name}} <i>',
    { first_name: value, notes: 'secret' },
    'To {{first_name}}',
  )
  expect(subject).toBe('To <b onclick="x">[a](https://evil.io) **{{notes}}** $& Bcc: eve@evil.io')
  expect(html).toBe(
    '<p>&lt;b onclick=&quot;x&quot;&gt;[a](https://evil.io) **{{notes}}** $&amp; <br>Bcc: eve@evil.io &lt;i&gt;</p>',
  )
  expect(text).toBe(`${value} <i>\n`)
})

it.each([
  ['[a]({{site}})', 'https://x.io/?a=1&b="', 'https://x.io/?a=1&amp;b=&quot;'],
  ['[a]({{site}})', 'javascript:alert(1)', '#'],
  ['[a](java{{site}}:alert)', 'script', '#'],
  ['[a](https://x.io/?q={{site}})', 'a&admin=1 é', 'https://x.io/?q=a%26admin%3D1%20%C3%A9'],
  ['![a]({{site}})', 'data:text/html,x', '#'],
])('makes of %s and %s the address %s', async (body, site, url) => {
  expect(/(?:href|src)="(.*?)"/.exec((await render(body, { custom_fields: { site } })).html)[1]).toBe(url)
})

it('makes {{unsubscribe}} a link, or the target of one', async () => {
  const url = `http://localhost/unsubscribe/${ws.id}/sample`
  expect((await render('{{unsubscribe}} [Leave]({{ unsubscribe }})')).html).toBe(
    `<p><a href="${url}">Unsubscribe</a> <a href="${url}">Leave</a></p>`,
  )
})

it.each([
  [{ body: 'Hi {{frist_name}}' }, 'body: {{frist_name}} is no merge field'],
  [{ body: 'Hi {{constructor}}' }, 'is no merge field'],
  [{ body: 'Hi {{first_name}' }, 'not closed'],
  [{ subject: '{{nothing | x}}' }, 'subject: {{nothing}}'],
  [{ subject: 'Hi\r\nBcc: eve@evil.io' }, 'line break'],
])('refuses to save %j', async (fields, message) => {
  const wording = { name: 'Bad', subject: 'Hello', body: 'Hi', ...fields }
  for (const [path, more] of [['/api/templates'], ['/api/campaigns', { audience: [{ all: true }] }]]) {
    expect((await ws.post(path, { ...wording, ...more })).body).toMatchObject({
      code: 'VALIDATION_ERROR',
      message: expect.stringContaining(message),
    })
  }
})

it('encodes a value in a bare address, in the text too', async () => {
  expect((await render('See https://x.io/?c={{company}} now', { company: 'a b&c' })).text).toBe(
    'See https://x.io/?c=a%20b%26c now\n',
  )
})

it.each([
  '[out]: {{unsubscribe}}',
  '![bye]({{unsubscribe}})',
  '```\nopen',
  '[a](https://x.io/?u={{unsubscribe}})',
  '[Leave]({{unsubscribe}})',
])('gives the campaign %j exactly one way out', async (body) => {
  const { id } = await ws.create('/api/campaigns', { name: 'News', subject: 'Hello', body, audience: [{ all: true }] })
  const { html } = (await ws.get(`/api/campaigns/${id}/preview`)).body.sample
  expect([html.match(/href="http:\/\/localhost\/unsubscribe/g).length, html.includes('%5B')]).toEqual([1, false])
})

it.each([
  ['/api/templates', {}],
  ['/api/campaigns', { audience: [{ all: true }] }],
])('finds in %s by the words of a name, page by page', async (path, more) => {
  for (const name of ['Été fair', 'Winter 100%', 'The FAIR in ete'])
    await ws.create(path, { name, subject: 'Hello', body: 'Hi', ...more })
  const first = (await ws.get(path, { search: 'fair ÉTÉ', limit: 1 })).body
  const second = (await ws.get(path, { search: 'fair ÉTÉ', limit: 1, cursor: first.nextCursor })).body
  expect([first, second, (await ws.get(path, { search: '%' })).body]).toMatchObject([
    { data: [{ name: 'The FAIR in ete' }], total: 2 },
    { data: [{ name: 'Été fair' }], nextCursor: null },
    { data: [{ name: 'Winter 100%' }], total: 1 },
  ])
})
