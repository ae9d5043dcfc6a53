import assert from 'node:assert/strict'
import type { Answer, Api } from './api.ts'
import { Editor } from './editor.ts'
import { checkFacets, type Expectations } from './expected.ts'
import type { Query } from './query.ts'
import { FACETS, type Scenario } from './scenarios.ts'

const CHANGED_CONTACTS = 10

/** Makes the write that comes before a sample, then runs `before`, and then asks. */
export type Read = (before?: () => Promise<unknown>) => Promise<Answer<{ total: number | null }>>

/** Asks one system, and checks every answer. */
export class Reader {
  readonly api: Api
  readonly editor: Editor
  readonly expectations: Expectations

  constructor(api: Api, expectations: Expectations) {
    this.api = api
    this.editor = new Editor(api, expectations.truth)
    this.expectations = expectations
  }

  /** Runs `work` with a scenario's request, and then undoes what that has changed. */
  async repeating<Result>(scenario: Scenario, work: (read: Read) => Promise<Result>): Promise<Result> {
    const segmentId = scenario.saved && this.api.isTagbook ? await this.save(scenario) : undefined
    let turn = 0
    const result = await work(async (before) => {
      const query = queryAt(scenario, ++turn)
      // Worked out ahead of the write, so that the system is not left idle between that and the request.
      this.expectations.of(query, scenario, this.api)
      const joined = scenario.joining ? await this.editor.join(CHANGED_CONTACTS, query, scenario.joining) : 0
      await this.editor.editNotes()
      await before?.()
      return this.ask(scenario, query, joined, segmentId)
    })
    await this.editor.undoJoins()
    return result
  }

  async ask(scenario: Scenario, query = queryAt(scenario, 0), joined = 0, segmentId = ''): ReturnType<Read> {
    const { api } = this
    const { total, page, facets, cursor = '' } = this.expectations.of(query, scenario, api)
    const label = `${api.name} answered wrongly for ${JSON.stringify({ ...scenario, query })}`
    const totalled = <Body extends { total: number | null }>(answer: Answer<Body>): Answer<Body> => {
      assert.equal(answer.body.total, total + joined, `${label}: ${answer.body.total}, not ${total + joined}`)
      return answer
    }
    if (facets) {
      const answer = totalled(await api.facets(query, [...FACETS]))
      checkFacets(api, answer.body, facets, label)
      return answer
    }
    if (!page) return totalled(await api.count(query))
    const answer = totalled(await api.list(query, { cursor, ...(segmentId && { rules: '', segment_id: segmentId }) }))
    const listed = answer.body.data.map(({ email, tags }) => [email, tags.map((tag) => tag.name).sort()])
    assert.deepEqual(listed, page, label)
    return answer
  }

  private async save(scenario: Scenario): Promise<string> {
    const filter = this.api.withTagIds(queryAt(scenario, 0).rules ?? assert.fail('A segment needs rules'))
    return (await this.api.send<{ id: string }>('POST', '/api/segments', { name: crypto.randomUUID(), filter })).body.id
  }
}

export function queryAt({ query }: Scenario, turn: number): Query {
  return typeof query === 'function' ? query(turn) : query
}
