import { expect, it } from 'vitest'
import { interceptD1, newWorkspace } from '../../../test/harness/client'
import { skipKeys } from '../../../test/harness/indexes'

/** Ana has a, Bo has b. Their keys lie so far apart that the book has the bitmaps of a large one. */
async function largeWorkspace() {
  const ws = await newWorkspace()
  const ana = await ws.contact('ana@example.com', { tags: ['a'] })
  await skipKeys(ws)
  const bo = await ws.contact('bo@example.com', { tags: ['b'] })
  await ws.tag('c')
  return Object.assign(ws, { ana, bo }, await ws.tagIds())
}

it('answers a filter never seen before from the bitmaps that it holds', async () => {
  const ws = await largeWorkspace()
  const any = await ws.get('/api/contacts/count', { tag_ids: [ws.a, ws.b] })
  await ws.patch(`/api/tags/${ws.c}`, { color: 'red' })
  const all = await ws.get('/api/contacts/count', { all_tag_ids: [ws.a, ws.b] })
  expect([any.body.total, any.cost.calls, all.body.total, all.cost.calls, all.cost.count]).toEqual([2, 2, 0, 1, 'miss'])
})

it('never answers from a bitmap that has changed, and reads one that the book has outgrown', async () => {
  const ws = await largeWorkspace()
  const both = async () => [await ws.who({ tag_ids: [ws.a, ws.b] }), await ws.who({ not_tag_ids: [ws.a, ws.b] })]
  expect(await both()).toEqual([['ana', 'bo'], []])
  await skipKeys(ws)
  await ws.contact('cy@example.com')
  await ws.contact('di@example.com', { tags: ['b'] })
  expect(await both()).toEqual([['ana', 'bo', 'di'], ['cy']])
  await ws.delete(`/api/tags/${ws.a}/contacts/${ws.ana.id}`)
  expect(await both()).toEqual([
    ['bo', 'di'],
    ['ana', 'cy'],
  ])
  await ws.delete(`/api/contacts/${ws.bo.id}`)
  expect(await both()).toEqual([['di'], ['ana', 'cy']])
})

it('counts at one moment when a contact moves from a tag that is not held to one that is', async () => {
  const ws = await largeWorkspace()
  await ws.count({ tag_ids: [ws.a, ws.c] })
  const DB = interceptD1((call) => call === 2 && ws.patch(`/api/contacts/${ws.bo.id}`, { tags: ['a'] }))
  expect(await ws.with({ DB }).count({ tag_ids: [ws.a, ws.b] })).toBe(2)
})
