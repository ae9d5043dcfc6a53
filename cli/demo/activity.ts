// What has happened to the newest contacts, who are the first that the table shows.
import { type Client, unwrap } from '#client'

export const DAY_MS = 24 * 3600 * 1000

const ENTRIES = [
  ['call', 'Can lend a trailer'],
  ['meeting', 'Toured the orchard'],
  ['note', 'Prefers mornings'],
  ['event', 'Came to the work day'],
] as const

export async function addActivity(api: Client['api']): Promise<void> {
  const newest = (await unwrap(api.contacts.$get({ query: { sort: '-created_at', limit: '8' } }))).data
  for (const [i, { id }] of newest.entries())
    for (const [days, [type, summary]] of ENTRIES.slice(i % ENTRIES.length).entries()) {
      const occurred_at = new Date(Date.now() - days * 3 * DAY_MS).toISOString()
      await unwrap(api.interactions.$post({ json: { contact_id: id, type, summary, occurred_at } }))
    }
  const [first, second] = newest.filter(({ is_unsubscribed }) => !is_unsubscribed)
  if (!first || !second) return
  const contact = api.contacts[':id']
  const json = {
    other_emails: [first.email.replace('@', '@work.')],
    custom_fields: { website: 'https://example.org/plots' },
  }
  await unwrap(contact.$patch({ param: { id: first.id }, json }))
  await unwrap(
    contact.stage.$post({
      param: { id: first.id },
      json: { stage: 'Highly Active', reason: 'Leads the Saturday group' },
    }),
  )
  for (const { id } of [first, second])
    await unwrap(
      contact.messages.$post({
        param: { id },
        json: { subject: 'Your key', body: 'Hello {{first_name}},\n\nYour key to the shed is ready.' },
      }),
    )
  const ids = (await unwrap(api.sandbox.messages.$get({ query: { limit: '1' } }))).data.map(({ id }) => id)
  await unwrap(api.sandbox.simulate.$post({ json: { event: 'bounced', ids } }))
}
