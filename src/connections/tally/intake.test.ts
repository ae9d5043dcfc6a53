import { expect, it } from 'vitest'
import { newWorkspace, UNKNOWN_ID } from '../../../test/harness/client'
import { deliverToTally, EMAIL_ANSWER, submission } from '../../../test/harness/intake'

async function workspace() {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { tally: { signing_secret: 'tally secret', tags: ['form'] } })
  return ws
}

const answer = (label, value, more) => ({ key: 'question', label, type: 'INPUT_TEXT', value, ...more })

const timelineOf = async (ws) => ws.all(`/api/contacts/${(await ws.all('/api/contacts'))[0].id}/interactions`)

it('makes a tagged contact and a form interaction, once however often it is delivered', async () => {
  const ws = await workspace()
  await ws.field('plan', 'select', { label: 'Which plan?', options: ['Pro'] })
  await ws.field('age', 'number')
  const choice = answer('Which plan?', ['o2'], {
    type: 'MULTIPLE_CHOICE',
    options: [
      { id: 'o1', text: 'Free' },
      { id: 'o2', text: 'Pro' },
    ],
  })
  const event = () =>
    submission(
      's1',
      answer('Your name', 'Ana Ruiz'),
      EMAIL_ANSWER,
      choice,
      answer('Age', 'young'),
      answer('Company', null),
    )
  const answers = await Promise.all([1, 2, 3, 4].map(() => deliverToTally(ws, event())))
  expect(answers.map(({ status }) => status)).toEqual([204, 204, 204, 204])
  expect(await ws.contents()).toMatchObject([
    { email: 'ana@example.com', first_name: 'Ana', last_name: 'Ruiz', tags: ['form'], custom_fields: { plan: 'Pro' } },
  ])
  expect(await timelineOf(ws)).toMatchObject([
    {
      type: 'form',
      summary: 'Join us',
      actor: { type: 'service', name: 'tally' },
      details: { answers: { Age: 'young', 'Which plan?': ['Pro'] } },
    },
  ])
  await ws.post('/api/contacts/bulk-delete', { all: true })
  await deliverToTally(ws, event())
  expect(await ws.count()).toBe(0)
})

it('updates a known contact without re-subscribing it, and keeps a submission whose answers are too long', async () => {
  const ws = await workspace()
  await ws.field('essay', 'text')
  await ws.contact('ana@example.com', { first_name: 'Ana', is_unsubscribed: true })
  await deliverToTally(
    ws,
    submission('s1', EMAIL_ANSWER, answer('Firma', 'Acme'), answer('First name', 'x'.repeat(101))),
  )
  await deliverToTally(ws, submission('s2', EMAIL_ANSWER, answer('Essay', 'x'.repeat(100_000))))
  expect([await ws.contents(), (await timelineOf(ws)).length]).toMatchObject([
    [{ first_name: 'Ana', company: 'Acme', is_unsubscribed: true }],
    2,
  ])
})

it('takes the signature of the JSON as it is written again', async () => {
  const event = submission('s1', EMAIL_ANSWER)
  expect((await deliverToTally(await workspace(), event, { body: JSON.stringify(event, null, 2) })).status).toBe(204)
})

it('changes nothing for a wrong signature, a workspace without a secret, or a form without an address', async () => {
  const [ws, unset, event] = [await workspace(), await newWorkspace(), submission('s1', EMAIL_ANSWER)]
  const answers = [
    await deliverToTally(ws, event, { secret: 'another' }),
    await deliverToTally(ws, event, { body: JSON.stringify(event).replace('Ana', 'Eve') }),
    await deliverToTally(unset, event),
    await deliverToTally({ id: UNKNOWN_ID }, event),
    await deliverToTally(ws, submission('s1', answer('Name', 'Ana'))),
  ]
  expect([answers.map(({ status }) => status), await ws.count(), await unset.count()]).toEqual([
    [401, 401, 401, 404, 400],
    0,
    0,
  ])
})

it('takes the submitter and not whom they name, and keeps what fits where an answer is too large', async () => {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { tally: { signing_secret: 'tally secret', tags: ['joined'] } })
  await Promise.all([
    ws.field('story', 'text'),
    ws.field('plus', 'text', { label: 'C++' }),
    ws.field('sharp', 'text', { label: 'C#' }),
  ])
  const answer = (label, value, type = 'INPUT_TEXT') => ({ label, type, value })
  const referrer = answer('Who referred you?', 'bo@x.io', 'INPUT_EMAIL')
  await deliverToTally(
    ws,
    submission(
      'a',
      referrer,
      answer('Your email', 'ana@x.io'),
      answer('First name', 'Ana'),
      answer('story', 'x'.repeat(40_000)),
    ),
  )
  await deliverToTally(ws, submission('b', answer('Email', 'cy@x.io'), answer('C#', 'yes')))
  expect(
    (await ws.contents()).map(({ email, first_name, tags, custom_fields }) => [email, first_name, tags, custom_fields]),
  ).toEqual([
    ['ana@x.io', 'Ana', ['joined'], {}],
    ['cy@x.io', null, ['joined'], { sharp: 'yes' }],
  ])
})
