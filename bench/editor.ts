// The writes that come before the samples, as in a workspace that is in use.
import assert from 'node:assert/strict'
import type { Api } from './api.ts'
import { idOf, type Query } from './query.ts'
import { randomFrom } from './random.ts'
import { RECENTLY } from './scenarios.ts'
import { type Known, type Truth, testOf } from './truth.ts'

export class Editor {
  private readonly api: Api
  private readonly candidates: Known[]
  private readonly joined = new Set<Known>()
  private readonly random = randomFrom(0)

  constructor(api: Api, truth: Truth) {
    this.api = api
    this.candidates = truth.contacts.filter(({ updated_at }) => updated_at >= RECENTLY)
  }

  /** Changes no scenario's answer. */
  async editNotes(): Promise<void> {
    await this.edit(this.pick(), { notes: `Called about ${crypto.randomUUID()}` })
  }

  /** Gives a company to contacts that do not match without it. Returns how many have it by now. */
  async join(count: number, query: Query, company: string): Promise<number> {
    const matches = testOf(query)
    const wanted = this.joined.size + count
    for (let tries = 0; this.joined.size < wanted; tries++) {
      assert.ok(tries < 10_000, 'Too few contacts are left to change: use a larger size')
      const contact = this.pick()
      if (matches(contact) || this.joined.has(contact)) continue
      this.joined.add(contact)
      await this.edit(contact, { company })
    }
    return this.joined.size
  }

  async undoJoins(): Promise<void> {
    for (const contact of this.joined) await this.edit(contact, { company: contact.company })
    this.joined.clear()
  }

  private pick(): Known {
    return this.candidates[Math.floor(this.random() * this.candidates.length)] ?? assert.fail('No contact to edit')
  }

  private edit({ sequence }: Known, change: object): Promise<unknown> {
    return this.api.send('PATCH', `/api/contacts/${idOf(sequence)}`, change)
  }
}
