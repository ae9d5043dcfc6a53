// The host's side of `ctx`: checks a call, makes it, and notes what it has changed.
import { z } from '@hono/zod-openapi'
import type { Scope } from '../../book/scope'
import { countContacts } from '../../crm/contacts/list'
import { NotMailable } from '../../mail/messages/service'
import { invalid, isFinal } from '../../platform/errors'
import { issuesOf } from '../../platform/schemas'
import { parseObject } from '../../platform/text/json'
import type { Contact, Sent } from '../ctx'
import type { Journal } from '../runs/journal'
import { dryWrites } from './dry-writes'
import * as inputs from './inputs'
import { allTags, findContacts, segmentCalled, tagNamed } from './reads'
import { realWrites, type Side, type Writes } from './writes'

type Note = (contactId: string | null, summary: string, options?: { isMade: boolean }) => void
type Call = (input: unknown, note: Note) => Promise<unknown>

function taking<Input>(schema: z.ZodType<Input>, make: (input: Input, note: Note) => Promise<unknown>): Call {
  return (input, note) => {
    const { success, data, error } = schema.safeParse(input)
    if (!success) throw invalid(issuesOf(error))
    return make(data, note)
  }
}

function described({ custom_fields, ...fields }: { custom_fields?: unknown }): string {
  const entries = [
    ...Object.entries(fields),
    ...Object.entries(custom_fields === null ? { custom_fields } : Object(custom_fields)),
  ]
  return entries.map(([name, value]) => `${name}: ${JSON.stringify(value)}`).join(', ')
}

function callsOf(scope: Scope, writes: Writes, journal: Journal): Record<string, Call> {
  const tagging = (side: Side): Call =>
    taking(inputs.Tagging, async ({ contactIds, name }, note): Promise<number> => {
      const summary = `${side === 'add' ? 'Add' : 'Remove'} the tag “${name}”`
      if (typeof contactIds === 'string') {
        await writes.tagOne(side, contactIds, name)
        note(contactIds, summary)
        return 1
      }
      const found = contactIds.length === 0 ? 0 : await writes.tagMany(side, contactIds, name)
      if (found > 0)
        note(null, `${summary} ${side === 'add' ? 'to' : 'from'} ${found} contact${found === 1 ? '' : 's'}`)
      return found
    })

  return {
    'contacts.find': taking(inputs.Finding, (input) => findContacts(scope, input)),
    'contacts.count': taking(inputs.Counting, ({ filter }) => countContacts(scope, filter)),
    'contacts.get': taking(inputs.ById, ({ id }): Promise<Contact | null> => writes.get(id)),
    'contacts.create': taking(inputs.Creating, async ({ fields }, note): Promise<Contact> => {
      const contact = await writes.create(fields)
      note(contact.id, `Create with ${described(fields)}`)
      return contact
    }),
    'contacts.update': taking(inputs.Updating, async ({ id, fields }, note): Promise<Contact> => {
      const contact = await writes.update(id, fields)
      note(contact.id, `Set ${described(fields) || 'nothing'}`)
      return contact
    }),
    'tags.list': taking(z.unknown(), () => allTags(scope)),
    'tags.get': taking(inputs.ByName, ({ name }) => tagNamed(scope, name)),
    'tags.add': tagging('add'),
    'tags.remove': tagging('remove'),
    'segments.get': taking(inputs.ByNameOrId, ({ nameOrId }) => segmentCalled(scope, nameOrId)),
    'interactions.create': taking(inputs.Interacting, async ({ contactId, interaction }, note) => {
      await writes.interact(contactId, interaction)
      note(
        contactId,
        `Log ${interaction.type.replace('_', ' ')}${interaction.summary ? `: ${interaction.summary}` : ''}`,
      )
    }),
    'mail.send': taking(inputs.Mailing, async ({ contactId, message }, note): Promise<Sent> => {
      journal.requireRoomForMail()
      const sent = await writes.send(contactId, message).catch((error: unknown): Sent => {
        if (error instanceof NotMailable) return { status: 'skipped', reason: error.why }
        throw error
      })
      if (sent.status !== 'skipped') journal.counts.mail++
      const what = message.subject ? `“${message.subject}”` : 'a template'
      const verb = { sent: 'Send', skipped: 'Skip', failed: 'Fail to send', unknown: 'Try to send' }[sent.status]
      note(contactId, [`${verb} ${what}`, sent.reason].filter(Boolean).join('. '), {
        isMade: sent.status !== 'skipped',
      })
      return sent
    }),
  }
}

/** Gives the host's `call`. A refusal goes back to the script, which may catch it. Any other failure ends the run. */
export function callsFor(scope: Scope, journal: Journal, isDryRun: boolean): (request: string) => Promise<string> {
  const writes = isDryRun ? dryWrites(scope) : realWrites(scope)
  const calls = new Map(Object.entries(callsOf(scope, writes, journal)))
  return async (request) => {
    journal.countCall()
    const { name = 'call', input } = parseObject(request) ?? {}
    const call = String(name)
    const note: Note = (id, summary, options) =>
      journal.record({ call, contact_id: id && writes.isMadeUp(id) ? null : id, summary }, options?.isMade ?? true)
    try {
      const make = calls.get(call)
      if (!make) throw invalid({ path: '', message: 'Its arguments are nested too deeply' })
      return JSON.stringify({ value: await make(input, note) })
    } catch (error) {
      if (!isFinal(error)) throw error
      journal.counts.refused++
      // The advice names routes of the API, which a script cannot call.
      const problem = error.advice ? error.message.replace(error.advice, '').trim() : error.message
      return JSON.stringify({
        refusal: { message: `ctx.${call}: ${problem}`, code: error.code, details: error.details },
      })
    }
  }
}
