// With SCREENSHOTS set to a folder, this leaves a picture of each page there.
import { expect, it } from 'vitest'
import { accessibilityFaults, signedIn } from './browser'

const LOOKS = {
  light: { colorScheme: 'light', width: 1360, height: 850 },
  dark: { colorScheme: 'dark', width: 390, height: 800 },
}

const SECTIONS = [
  '',
  'contacts',
  'contacts/duplicates',
  'tags',
  'segments',
  'campaigns',
  'automations',
  'sandbox',
  'imports',
  'manual',
  'manual/mail',
  'campaigns/new',
  'settings',
  'campaigns/templates',
  'campaigns/template',
  'contacts?group=tag',
]
const SETTINGS = [
  'stages',
  'categories',
  'general',
  'shared-fields',
  'mail/brand',
  'people',
  'keys',
  'webhooks',
  'mail',
  'audit',
]

it('has no serious axe finding and nothing too wide on any page of the demo, light and wide or dark on a phone', async () => {
  const { page, base, server } = await signedIn(['--demo'])
  const headers = { 'X-Workspace-Id': base.split('/').at(-1), Origin: server.url }
  const get = async (path) => (await page.request.get(`${server.url}/api/${path}`, { headers })).json()
  const post = async (path, data) => (await page.request.post(`${server.url}/api/${path}`, { headers, data })).json()
  const each = async (list, path = list, count = 1) =>
    (await get(path)).data.slice(0, count).map(({ id }) => `${list}/${id}`)
  await post('imports?filename=members.csv', 'E-Mail;Vorname;Ort\nida@example.com;Ida;Bonn')
  await post('imports?start=true&filename=fair.csv', 'email\nnot an address')
  await post('members', { email: 'noor@example.org', role: 'member' })
  await post('webhooks', { url: 'https://example.com/hook', event_types: ['tag.*'], is_enabled: false })
  const twin = await post('contacts', {
    email: 'ida+fair@example.com',
    first_name: 'Ida',
    phone: '+49 228 5550100',
    tags: ['fair'],
  })
  const ida = await post('contacts', { email: 'ida@example.com', first_name: 'Ida', phone: '0228 5550100' })
  await post('interactions', { contact_id: ida.id, type: 'call', summary: 'About the fair' })
  const details = [
    await each('contacts', 'contacts?sort=-created_at'),
    await each('tags'),
    [
      ...(await each('segments')),
      ...(await each('automations', 'automations', 2)).flatMap((path) => [path, `${path}?dry-run`, `${path}/edit`]),
    ],
    await each('campaigns', 'campaigns', 2),
    await each('sandbox', 'sandbox/messages?kind=campaign'),
    await each('imports', 'imports', 2),
    await each('settings/webhooks', 'webhooks'),
    [`contacts/${ida.id}/merge?with=${twin.id}`, `contacts?contact=${ida.id}`],
    (await each('campaigns', 'campaigns?search=fair')).map((path) => `${path}?step=review`),
  ]
  const { text } = await get(`sandbox/messages/${details[4][0].split('/')[1]}`)
  const paths = [...SECTIONS, ...SETTINGS.map((name) => `settings/${name}`), ...details.flat()]
  const urls = [
    ...paths.map((path) => `${base}/${path}`.replace(/\/$/, '')),
    `${server.url}/workspaces`,
    `${server.url}/sign-in`,
    /http\S+unsubscribe[^)]+/.exec(text)[0],
  ]

  const faults = []
  for (const [look, { colorScheme, ...size }] of Object.entries(LOOKS)) {
    await Promise.all([page.emulateMedia({ colorScheme }), page.setViewportSize(size)])
    for (const [i, url] of urls.entries()) {
      expect((await page.goto(url)).status(), url).toBe(200)
      faults.push(...(await accessibilityFaults(page)))
      if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth))
        faults.push(`${url} is too wide`)
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/${look}-${String(i).padStart(2, '0')}.png` })
    }
  }
  expect(faults).toEqual([])
})
