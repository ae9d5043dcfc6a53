// What the console's heaviest pages ask for, where the API's own scenarios do not cover it.
import assert from 'node:assert/strict'
import type { Answer, Api } from './api.ts'
import type { Truth } from './data.ts'
import { measure } from './measure.ts'
import { printTable } from './report.ts'

export async function measureConsole(api: Api, { contacts }: Truth): Promise<void> {
  const draft = { name: 'All', subject: 'All', body: 'All', audience: [{ all: true }] }
  const { id } = (await api.send<{ id: string }>('POST', '/api/campaigns', draft)).body
  const paths = {
    "the table's first 100 rows": '/api/contacts?sort=-created_at&limit=100',
    "the dashboard's figures, uncached": '/api/stats?days=60',
    'the preview of a campaign to everyone': `/api/campaigns/${id}/preview`,
  }
  const rows = []
  for (const [name, path] of Object.entries(paths)) {
    const { body, p50, calls, read } = await measure(
      async (): Promise<Answer<{ total?: number; total_contacts?: number }>> => {
        await api.outdateCache([])
        return api.send('GET', path)
      },
    )
    assert.equal(body.total ?? body.total_contacts, contacts.length)
    rows.push([name, p50, calls, read])
  }
  printTable('For the console', ['request', 'p50 ms', 'D1 calls', 'rows read'], rows)
}
