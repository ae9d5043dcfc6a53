import { unwrap } from '#client'
import { command, oneOf } from '../command.ts'
import { CONTACT_HELP, contactNamed, oneLine } from '../contacts.ts'
import { UsageError } from '../errors.ts'
import { connect, SERVER_HELP } from '../remote.ts'

const TYPES = [
  'email_sent',
  'email_received',
  'call',
  'meeting',
  'chat_message',
  'note',
  'event',
  'form',
  'action',
] as const

const lineOf = ({
  id,
  occurred_at,
  type,
  summary,
}: {
  id: string
  occurred_at: string
  type: string
  summary: string | null
}): string => oneLine([id, occurred_at, type, summary].join('  ').trim())

export const timeline = command({
  summary: "Show a contact's timeline, or correct or delete an entry",
  operands: ['CONTACT'],
  flags: {
    correct: { value: 'ID', help: 'the entry to change, by the flags below' },
    summary: { value: 'TEXT', help: 'what happened' },
    type: { value: 'TYPE', help: 'such as call, meeting or note' },
    at: { value: 'TIME', help: 'when, as in 2026-01-31T09:30:00Z' },
    delete: { value: 'ID', help: 'the entry to delete' },
  },
  more: `${CONTACT_HELP} The newest 500 entries are shown.\n\n${SERVER_HELP}`,
  async run({ correct, delete: deleted, summary, at, ...flags }, [name = '']) {
    const json = { summary, type: oneOf('type', flags.type, [...TYPES]), occurred_at: at }
    const hasChange = Object.values(json).some((value) => value !== undefined)
    if (hasChange !== Boolean(correct) || (correct && deleted))
      throw new UsageError('Give --correct with --summary, --type or --at. Or give --delete alone.')
    const api = connect()
    const [{ id }, entries] = [await contactNamed(api, name), api.contacts[':id'].interactions]
    if (deleted) {
      await unwrap(entries[':interactionId'].$delete({ param: { id, interactionId: deleted } }))
      return { json: { deleted }, text: 'Deleted the entry.' }
    }
    if (correct) {
      const entry = await unwrap(entries[':interactionId'].$patch({ param: { id, interactionId: correct }, json }))
      return { json: entry, text: lineOf(entry) }
    }
    const { data, total } = await unwrap(entries.$get({ param: { id }, query: { limit: '500' } }))
    return { json: { data, total }, text: data.map(lineOf).join('\n') || 'The timeline is empty.' }
  },
})
