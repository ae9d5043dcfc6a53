import { expect, it } from 'vitest'
import { request } from '../harness/client'

// After a change to the contract, run `npm test -- openapi --update`, and review the difference.
it('serves the document that is committed', async () => {
  const { body } = await request('/openapi.json')
  await expect(`${JSON.stringify(body, null, 2)}\n`).toMatchFileSnapshot('../../docs/openapi.json')
})
