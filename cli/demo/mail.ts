// A brand, templates, drafts, and one campaign that has been sent in the sandbox.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Client, unwrap } from '#client'

// A PNG of a seedling, 96 pixels wide.
const LOGO =
  'iVBORw0KGgoAAAANSUhEUgAAAGAAAABgAgMAAACf9p+rAAAADFBMVEUiZFciZFciZFciZFfbqWP2AAAABHRSTlMAVar/oA4xLwAAAeZJREFUeNqFlj12gzAMxwkMGRiyN0MO0IEjwM3CfXqFvoePwBEydOrE4IHmGbvE8ockoxeP+oEtydJfrqq36/Tl3O9wYJ/cvmxJvH0n3H51Yf2wjVxadLNbBlr4gf7SYvBA4I7BJuyE97pQsCTQU2AScGxFe8OBOj4iH9JzYIQj4iFNCeCQcwlmnlmaYXb2s+rC6ROx/73ctwcZHH1cQ+GUhoBV4dQIYOYJ2UKKFu7tEoDm3qoADLvvLWZ7Y2FAYB1UankRnc9vXWa19243ZeH0/hMPqg/cA3cPznBjV3Slk7+RNlzllAsdCvgSQJucqsG/CE6pzhsAt+hNT2pA+2hissdcf2sGTQyjQ0CBM6iLVsj6DAGjwjQAvDs3iwozAB9Aa1HtB7D6Tw0qzAC8qTao9gOATQyq/QAggm9U4hH4QAZUyRGk1j47CgzTs93QkdZOerZGABn/dAXQrLfW6J5lQKcueFCwJPBSXAKS6j0HDB6401SPJaA5BkoG9TEYceNgQFoNAUuaE4GNhIuAIQKAgCaSgcBCRAaBmcgSAooIGQIDkb4MLBXLDAyV1ww0FeQMZirhGSgq+hmwMZGAeTdYxFEkDi953IkDUhyp4hCWx7Y46MWngfyYEJ8f8oNFfuKIjyK+/gFL15YRf5vL2gAAAABJRU5ErkJggg=='

const TEMPLATES = [
  {
    name: 'Welcome',
    subject: 'Welcome to the garden, {{first_name | friend}}',
    body: '## Good to have you\n\nFor your first day, bring:\n\n- boots\n- gloves\n- a mug\n\n[Find your plot](https://example.org/map)',
  },
  { name: 'Thank you', subject: 'Thank you', body: 'Hello {{first_name | there}},\n\nThank you for helping out.' },
]

export async function addMail(api: Client['api'], tagIds: Record<string, string>): Promise<void> {
  const brand = { color: '#226457', footer: 'Riverside Garden, 1 Example Lane', logo: LOGO }
  await unwrap(api.settings.$put({ json: { brand } }))
  for (const json of TEMPLATES) await unwrap(api.templates.$post({ json }))
  const [segment] = (await unwrap(api.segments.$get({ query: {} }))).data
  const body =
    'Hello {{first_name | there}},\n\nThank you for your **{{hours}} hours** this year. The seed swap is on Saturday, by the {{plot}} plot.\n\n[See the programme](https://example.org/programme)'
  const json = {
    subject: 'Seed swap on Saturday',
    body,
    category: 'newsletter',
    audience: [{ segment_id: segment?.id }],
  }
  const param = { id: (await unwrap(api.campaigns.$post({ json: { name: 'Seed swap', ...json } }))).id }
  await unwrap(
    api.campaigns.$post({
      json: {
        ...json,
        name: 'Spring fair',
        subject: 'Join us at the fair, {{first_name}}',
        audience: [{ tag_ids: [tagIds.Volunteer ?? ''] }, ...json.audience],
      },
    }),
  )
  await unwrap(
    api.campaigns.$post({ json: { ...json, name: 'Harvest supper', subject: 'Save the date', audience: [] } }),
  )
  await unwrap(api.campaigns[':id'].send.$post({ param, json: {} }))
  while ((await unwrap(api.campaigns[':id'].$get({ param }))).status === 'sending') await sleep(100)
  const ids = (await unwrap(api.sandbox.messages.$get({ query: { limit: '500' } }))).data.map(({ id }) => id)
  for (const [event, share] of [
    ['delivered', 0.98],
    ['opened', 0.6],
    ['clicked', 0.2],
  ] as const) {
    await unwrap(api.sandbox.simulate.$post({ json: { event, ids: ids.slice(0, Math.round(ids.length * share)) } }))
  }
}
