import { Hono } from 'hono'
import { mount } from 'hono/mount'
import { expect, it } from 'vitest'
import { app } from '../../src/app'
import { bindingsWith, request } from '../harness/client'

// After a change to the contract, run `npm test -- openapi --update`, and review the difference.
it('serves the document that is committed', async () => {
  const { body } = await request('/openapi.json', {}, { PUBLIC_URL: 'http://127.0.0.1:8787' })
  await expect(`${JSON.stringify(body, null, 2)}\n`).toMatchFileSnapshot('../../docs/openapi.json')
})

const routed = new Hono().route('/tagbook', app)
const mounted = new Hono().all('/tagbook/*', mount(app.fetch))

it.each([
  ['https://a.test', undefined, 'https://a.test', app],
  ['https://b.test:8443', undefined, 'https://b.test:8443', app],
  ['https://a.test', 'https://public.test/', 'https://public.test', app],
  ['https://a.test/tagbook', undefined, 'https://a.test/tagbook', routed],
  ['https://a.test/tagbook', 'https://public.test/tagbook', 'https://public.test/tagbook', routed],
  ['https://a.test/tagbook', 'https://public.test/tagbook', 'https://public.test/tagbook', mounted],
])('asked at %s with PUBLIC_URL %s, names the server %s', async (base, PUBLIC_URL, url, worker) => {
  const response = await worker.request(`${base}/openapi.json`, {}, bindingsWith({ PUBLIC_URL }))
  expect((await response.json()).servers).toEqual([{ url }])
})
