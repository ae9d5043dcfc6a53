import { beforeAll, describe, expect, it } from 'vitest'
import { failingFrom, LOST_JOBS, newWorkspace, request } from '../../test/harness/client'
import { filledWorkspace } from '../../test/harness/filled'
import { newMember, postForm } from '../../test/harness/people'
import { hasRole, ROLES } from '../directory/keys/schemas'
import { PAGES } from './pages'
import { forPeople } from './words'

// What the API asks for the same change. Every other action is an admin's.
const FOR_MEMBERS =
  /^\/(contacts|tags|segments|imports)[^ ]* (?!write)|^\/campaigns[^ ]* (?!test|send|unschedule|cancel)|^\/automations[^ ]* (enrol|apply|unenrol)/

describe('each page', () => {
  let ws, users, stranger, ids
  beforeAll(async () => {
    ws = await filledWorkspace()
    users = Object.fromEntries(await Promise.all(ROLES.map(async (role) => [role, await newMember(ws, role)])))
    stranger = await newMember(await newWorkspace(), 'admin')
    const lists = {
      sandbox: 'sandbox/messages',
      contacts: 'contacts',
      tags: 'tags',
      segments: 'segments',
      campaigns: 'campaigns',
      imports: 'imports',
      scripts: 'scripts',
      automations: 'automations',
      webhooks: 'webhooks',
    }
    ids = Object.fromEntries(
      await Promise.all(
        Object.entries(lists).map(async ([name, list]) => [name, (await ws.all(`/api/${list}`))[0].id]),
      ),
    )
  })

  it.each(PAGES)(
    '$path shows and does only what a role allows, and nothing for others',
    async ({ path, role: needed = 'viewer', actions = {} }) => {
      const tail = path.replace(/(\w+)\/:id/, (_, list) => `${list}/${ids[list] ?? 'mail'}`)
      const url = `/w/${ws.id}${tail}`
      const events = async () => (await ws.get('/api/events')).body.total
      const before = await events()
      for (const [role, user] of Object.entries(users)) {
        const { status, body, headers } = await user.get(url)
        expect([status, body.includes('could not be loaded')]).toEqual([hasRole(role, needed) ? 200 : 403, false])
        expect(headers.get('Content-Security-Policy')).toMatch(/^default-src 'none'; (?!.*(unsafe|http|\*))/)
        for (const [action, { role: least }] of Object.entries(actions)) {
          expect(least, action).toBe(
            action === 'copy' ? 'viewer' : FOR_MEMBERS.test(`${path} ${action}`) ? 'member' : 'admin',
          )
          if (!hasRole(role, least))
            expect([
              body.includes(`name="action" value="${action}"`),
              (await user.submit(url, { action })).status,
            ]).toEqual([false, 403])
        }
      }
      const [action] = Object.keys(actions)
      const refused = [
        stranger.get(url),
        stranger.submit(url, { action }),
        request(url),
        ws.get(url),
        users.admin.withHeaders({ Origin: 'https://evil.example' }).post(url),
      ]
      expect([...(await Promise.all(refused)).map(({ status }) => status), await events()]).toEqual([
        404,
        404,
        303,
        303,
        403,
        before,
      ])
      if (ids[/(\w+)\/:id/.exec(path)?.[1]])
        expect((await stranger.get(`/w/${stranger.headers['X-Workspace-Id']}${tail}`)).status).toBe(404)
    },
  )

  it('keeps downloads and messages from others too', async () => {
    const paths = [
      'contacts/export',
      `imports/${ids.imports}/errors`,
      `exports/${(await ws.all('/api/exports'))[0].id}`,
      `campaigns/${ids.campaigns}/html`,
      `sandbox/${ids.sandbox}/html`,
    ]
    const statuses = (user) => Promise.all(paths.map(async (path) => (await user.get(`/w/${ws.id}/${path}`)).status))
    expect([await statuses(users.viewer), await statuses(stranger)]).toEqual([
      [200, 200, 200, 200, 403],
      Array(5).fill(404),
    ])
  })

  it('has a manual whose links all lead somewhere', async () => {
    const pages = new Map()
    const read = async (path) => pages.get(path) ?? pages.set(path, (await users.viewer.get(path)).body).get(path)
    const linksIn = (html) => [...html.matchAll(/href="(\/w\/[^/]+\/manual\/[^"#]+)(?:#([^"]+))?"/g)]
    const chapters = linksIn(await read(`/w/${ws.id}/manual`))
    expect(chapters.length).toBeGreaterThan(10)
    for (const [, chapter] of chapters) {
      for (const [link, path, anchor] of linksIn(await read(chapter)))
        expect((await read(path)).includes(anchor ? `id="${anchor}"` : '<article>'), link).toBe(true)
    }
  })
})

describe('a form', () => {
  async function editing() {
    const ws = await newWorkspace()
    await ws.field('score', 'number')
    const { id } = await ws.contact('ana@x.io', { phone: '1', custom_fields: { 'a.b': 'kept' } })
    return { ws, id, url: `/w/${ws.id}/contacts/${id}`, user: await newMember(ws, 'member') }
  }

  it('comes back with what was typed, and the error beside its field', async () => {
    const { url, user } = await editing()
    const { status, body } = await user.submit(url, {
      action: 'save',
      'first_name:nullable': 'Typed',
      'custom_fields.score:number': 'many',
    })
    expect([status, body.includes('value="Typed"')]).toEqual([400, true])
    expect(body).toMatch(
      /aria-invalid="true"[^>]*value="many"[^>]*>(<input[^>]*>)?<small[^>]*class="error">Expected a number/,
    )
  })

  it('saves only what was changed in it', async () => {
    const { ws, id, url, user } = await editing()
    await ws.patch(`/api/contacts/${id}`, { phone: '2' })
    const fields = {
      'phone:nullable': '1',
      'drawn phone:nullable': '["1"]',
      'notes:nullable': 'a\r\nb',
      'custom_fields.score:number': '1.5',
      'custom_fields.a.b:nullable': 'new',
    }
    expect((await user.submit(url, { action: 'save', ...fields })).status).toBe(303)
    expect((await ws.get(`/api/contacts/${id}`)).body).toMatchObject({
      phone: '2',
      notes: 'a\nb',
      custom_fields: { score: 1.5, 'a.b': 'new' },
    })
  })
})

it('names the missing binding, and leaves a campaign a draft, where jobs cannot run', async () => {
  const ws = await newWorkspace()
  const { id } = (await ws.post('/api/campaigns', { name: 'A', subject: 'B', body: 'C', audience: [{ all: true }] }))
    .body
  const { headers } = await newMember(ws, 'admin')
  const { body } = await postForm(`/w/${ws.id}/campaigns/${id}`, { action: 'send' }, headers, { JOBS: undefined })
  expect([body, (await ws.get(`/api/campaigns/${id}`)).body.status]).toEqual([
    expect.stringContaining('binding JOBS'),
    'draft',
  ])
})

it('neither sends nor overwrites a campaign that has changed since its page was drawn', async () => {
  const ws = (await newWorkspace()).with({ JOBS: LOST_JOBS })
  const { id } = await ws.create('/api/campaigns', {
    name: 'A',
    subject: 'B',
    body: 'C',
    audience: [{ search: 'ana' }],
  })
  const [{ headers }, url] = [await newMember(ws, 'admin'), `/w/${ws.id}/campaigns/${id}`]
  const seenIn = ({ body }) => ({ 'seen_at:optional': /name="seen_at:optional" value="(.*?)"/.exec(body)[1] })
  const submit = (path, fields, page) => postForm(path, { ...fields, ...seenIn(page) }, headers, ws.bindings)
  const save = (page, body) =>
    submit(url, { action: 'save', 'name:text': 'A', 'subject:text': 'B', 'body:text': body }, page)
  const send = (page) => submit(`${url}?step=review`, { action: 'send' }, page)
  const [editor, review] = [await request(url, { headers }), await request(`${url}?step=review`, { headers })]
  await ws.patch(`/api/campaigns/${id}`, { body: 'Theirs', audience: [{ all: true }] })

  const [unsent, unsaved] = [await send(review), await save(await save(editor, ''), 'Mine')]
  expect([unsent.status, unsaved.status]).toEqual([409, 409])
  expect([unsent.body, unsaved.body]).toEqual([
    expect.stringContaining('Nothing was sent'),
    expect.stringMatching(/Nothing was saved.*Mine/s),
  ])
  expect((await ws.get(`/api/campaigns/${id}`)).body).toMatchObject({ status: 'draft', body: 'Theirs' })
  const again = [await save(unsaved, 'Mine'), await send(await request(`${url}?step=review`, { headers }))]
  expect(again.map(({ status }) => status)).toEqual([303, 303])
  expect((await ws.get(`/api/campaigns/${id}`)).body).toMatchObject({ status: 'sending', body: 'Mine' })
})

it('sends no campaign whose audience is empty, or has grown since the review', async () => {
  const ws = (await newWorkspace()).with({ JOBS: LOST_JOBS })
  const { id } = await ws.create('/api/campaigns', { name: 'A', subject: 'B', body: 'C', audience: [{ all: true }] })
  const { headers } = await newMember(ws, 'admin')
  const send = (seen) =>
    postForm(
      `/w/${ws.id}/campaigns/${id}?step=review`,
      { action: 'send', 'recipients:number': seen },
      headers,
      ws.bindings,
    )
  expect((await send('0')).body).toContain('no one would get it')
  await ws.contact('ana@x.io')
  await ws.contact('bo@x.io')
  expect((await send('1')).body).toContain('it would reach 2 contacts by now')
  expect((await send('2')).status).toBe(303)
})

it('does not overwrite a template that a colleague has changed', async () => {
  const ws = await newWorkspace()
  const { id, updated_at } = await ws.create('/api/templates', { name: 'A', subject: 'B', body: 'C' })
  await ws.patch(`/api/templates/${id}`, { body: 'Theirs' })
  const fields = {
    action: 'save',
    id,
    'name:text': 'A',
    'subject:text': 'B',
    'body:text': 'Mine',
    'seen_at:optional': updated_at,
  }
  const answer = await postForm(
    `/w/${ws.id}/campaigns/template?id=${id}`,
    fields,
    (await newMember(ws, 'member')).headers,
  )
  expect([answer.status, (await ws.get(`/api/templates/${id}`)).body.body]).toEqual([409, 'Theirs'])
})

it('sends the dashboard ahead of its figures, which say so where they fail', async () => {
  const ws = await newWorkspace()
  await ws.contact('ana@x.io')
  const user = await newMember(ws, 'viewer')
  expect((await user.get(`/w/${ws.id}`)).body).toMatch(/Loading….*<\/html>.*New this month/s)
  const { status, body } = await user.with({ DB: failingFrom(4) }).get(`/w/${ws.id}`)
  expect([status, body]).toEqual([200, expect.stringMatching(/<\/html>.*class="problem"/s)])
})

it('leads from the root to the sign-in page, or to a workspace, and serves its files without D1', async () => {
  const ws = await newWorkspace()
  const places = [await request('/'), await (await newMember(ws, 'viewer')).get('/')].map(({ headers }) =>
    headers.get('Location'),
  )
  expect(places).toEqual(['/sign-in', `/w/${ws.id}`])
  const [, style] = /stylesheet" href="(.*?)"/.exec((await request('/sign-in')).body)
  const { headers } = await request(style, { headers: { Cookie: 'tagbook_session=x' } }, { DB: failingFrom(1) })
  expect(headers.get('Cache-Control')).toContain('immutable')
})

it("gives people its own advice, by an error's reason and not its words", async () => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@x.io')
  await ws.patch(`/api/contacts/${id}/consent`, { is_unsubscribed: true })
  const answers = [
    await ws.patch(`/api/contacts/${id}`, { is_unsubscribed: false }),
    await ws.put('/api/stages', { stages: ['Other'] }),
    await ws.post('/api/templates', { name: 'A', subject: 'A', body: '{{nick}}' }),
    await ws.post('/api/contacts', { email: 'ana@x.io' }),
    await ws.post('/api/contacts', { email: 'nonsense' }),
  ]
  expect(
    answers.map(({ body }) => [body.reason, forPeople(body, body.code === 'VALIDATION_ERROR' ? body.details : [])]),
  ).toEqual([
    [
      'opted_out',
      'This person has unsubscribed. If they have asked to get mail again, tick that under Consent on their page.',
    ],
    ['stage_in_use', 'Contacts are still in the stage "Joined". Move them in the table, or rename the stage.'],
    ['unknown_merge_field', 'Body: {{nick}} is no merge field. Use a built-in field, or define it under Settings.'],
    ['email_taken', 'This workspace has a contact with this email.'],
    [undefined, 'Email: Expected an email address, such as ana@example.com'],
  ])
})
