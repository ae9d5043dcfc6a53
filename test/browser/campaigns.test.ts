import { expect, it } from 'vitest'
import { fill, follow, press, see, signedIn } from './browser'

it('schedules a campaign in local time, corrects it, and shows what a recipient got', async () => {
  const { page, base, server } = await signedIn(undefined, { timezoneId: 'Asia/Kolkata' })
  for (const first_name of ['Ana', 'Bo'])
    await server.call('/api/contacts', { email: `${first_name}@x.io`, first_name })
  const draft = { name: 'News', subject: 'For {{first_name}}', body: 'Hello *|FNAME|*', audience: [{ all: true }] }
  const path = `/campaigns/${(await server.call('/api/campaigns', draft)).id}`
  await page.goto(base + path)
  await see(page, 'Write {{first_name}} instead.')
  await press(page, 'Review and send')

  const day = new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 10)
  await press(page, 'Send…')
  await see(page, /Time zone: Asia\/(Kolkata|Calcutta)/)
  await fill(page, { When: `${day}T17:00` })
  await press(page, 'Send')
  await page.locator('time', { hasText: '17:00' }).waitFor()
  expect((await server.call(`/api${path}`)).send_at).toBe(`${day}T11:30:00.000Z`)

  await press(page, 'Back to draft')
  await fill(page, { Body: 'Hello {{first_name}}, come along.' })
  await press(page, 'Review and send')
  await press(page, 'Send…')
  await press(page, 'Send')
  await page.locator('p > .status', { hasText: 'sent' }).waitFor()
  await see(page.frameLocator('iframe'), 'Hello Ana, come along.')
  await follow(page, 'Their message, to bo@x.io')
  await see(page, 'For Bo')
  await see(page.frameLocator('iframe'), 'Hello Bo, come along.')

  await follow(page, 'Duplicate')
  await press(page, 'Save draft')
  await page.getByRole('heading', { name: 'News (copy)' }).waitFor()
  expect((await server.call('/api/campaigns')).data[0]).toMatchObject({ status: 'draft', audience: draft.audience })
})

it('tells an admin what an invited person needs, where no sign-in mail is set up', async () => {
  const { page, base } = await signedIn()
  await page.goto(`${base}/settings/people`)
  await press(page, 'Invite')
  await fill(page, { Email: 'bo@x.io' })
  await press(page, 'Send the invitation')
  await see(page, 'bo@x.io is a member, but cannot sign in yet')
  await page.getByRole('row', { name: /bo@x.io.*needs a sign-in link/ }).waitFor()
})
