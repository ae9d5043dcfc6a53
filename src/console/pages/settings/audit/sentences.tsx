// What an event says after the name of whoever did it.

import type { Child } from 'hono/jsx'
import type { Layout } from '../../../../book/definitions'
import type { Event } from '../../../../crm/events/schemas'
import { count, label } from '../../../words'
import type { Mentions } from './mentions'
import { listed } from './mentions'

/** `it` names the event's targets, and `the` anything else. */
type Parts = { it: Child; details: Event['details']; event: Event; the: Mentions; layout: Layout }

/** For a type with no sentence of its own, by what follows its dot. */
const VERBS: Record<string, string> = {
  updated: 'changed',
  tested: 'sent a test of',
  unscheduled: 'took back to draft',
  completed: 'finished',
  failed: 'could not finish',
  retried: 'sent an event again to',
}

const PARTS_OF_A_FIELD: Record<string, string> = {
  label: 'label',
  options: 'options',
  order: 'place',
  show_in_table: 'column',
  tag_ids: 'tags',
}

const CHANGES: Record<string, string> = {
  is_unsubscribed: 'consent',
  is_email_optional: 'contacts without an address',
  custom_fields: 'other fields',
  other_emails: 'other addresses',
  tally: 'Tally forms',
}

const ENTRIES: Record<string, string> = {
  email_sent: 'a mail sent',
  email_received: 'a mail received',
  chat_message: 'a chat',
  event: 'an event',
  action: 'an action',
}

const OPT_OUTS: Record<string, [set: string, lifted: string]> = {
  unsubscribed: ['unsubscribed', 'allowed mail again to'],
  bounced: ['recorded a bounce for', 'cleared the bounce of'],
  complained: ['recorded a spam complaint from', 'cleared the spam complaint of'],
}

const texts = (value: unknown): string[] => [value ?? []].flat().map(String)

export const linkedContacts = ({ details }: Event): string[] => [
  ...new Set(Object.values(Object(details.contact_ids)).flatMap(texts)),
]

function changesIn(names: unknown): string {
  const words = texts(names).map((name) => CHANGES[name] ?? name.replace(/[_.]/g, ' '))
  return words.length > 0 ? ` (${words.slice(0, 6).join(', ')}${words.length > 6 ? ', …' : ''})` : ''
}

const rows = ({ total_rows }: Event['details']): string =>
  typeof total_rows === 'number' ? `, with ${count(total_rows, 'row')}` : ''

const entry =
  (verb: string) =>
  ({ details, the }: Parts): Child => [
    `${verb} ${ENTRIES[String(details.type)] ?? `a ${String(details.type).replaceAll('_', ' ')}`} for `,
    the.of('contact', texts(details.contact_id)),
  ]

const category =
  (verb: string) =>
  ({ details, layout }: Parts): Child =>
    `${verb} the category “${categoryName(layout, details.key)}”`

const categoryName = ({ categories }: Layout, key: unknown): string =>
  categories.find((each) => each.key === key)?.name ?? String(key)

function consent({ it, details, layout }: Parts): Child {
  if (details.category === undefined) {
    const [reason = '', isOut] = Object.entries(details)[0] ?? []
    return [OPT_OUTS[reason]?.[isOut ? 0 : 1] ?? 'changed the consent of', ' ', it]
  }
  const name = `“${categoryName(layout, details.category)}”`
  if (details.status === 'subscribed') return ['subscribed ', it, ` to ${name}`]
  return details.status === 'unsubscribed'
    ? ['unsubscribed ', it, ` from ${name}`]
    : ['cleared the choice of ', it, ` about ${name}`]
}

/** An earlier release did not record the list as it was before. */
function stages({ details }: Parts): string {
  const [before, after] = [texts(details.before), texts(details.stages)]
  const [gone, added] = [before.filter((name) => !after.includes(name)), after.filter((name) => !before.includes(name))]
  if (before.length === 0 || gone.length > 1 || added.length > 1) return `set the stages to ${after.join(', ')}`
  if (gone[0] && added[0]) return `changed the stage “${gone[0]}” to “${added[0]}”`
  if (gone[0]) return `deleted the stage “${gone[0]}”`
  return added[0] ? `created the stage “${added[0]}”` : `put the stages in the order ${after.join(', ')}`
}

const SENTENCES: Record<string, (parts: Parts) => Child> = {
  'contact.created': ({ it }) => ['added ', it],
  'contact.updated': ({ it, details }) => ['changed ', it, changesIn(details.fields)],
  'contact.stage_changed': ({ it, details }) => ['moved ', it, ` to the stage “${details.stage}”`],
  'contact.merged': ({ event, details, the }) => [
    `merged ${count(event.target_ids.length, 'duplicate')} into `,
    the.of('contact', texts(details.into_id)),
  ],
  'contact.erased': () => 'erased all data about a contact',
  'consent.updated': consent,
  'opt_outs.imported': ({ details }) => `imported ${count(Number(details.added), 'opt-out')}`,
  'tag.updated': ({ it, details, event, the }) =>
    details.name === undefined
      ? ['changed the look of ', it]
      : ['renamed ', it, renaming(details, the.nameOf(event.target_ids[0] ?? ''))],
  'tag.merged': ({ it, details, the }) => ['merged ', it, ' into ', the.of('tag', texts(details.into_id))],
  'tag.assigned': ({ it, event, the }) => ['gave ', it, ' to ', the.of('contact', linkedContacts(event))],
  'tag.unassigned': ({ it, event, the }) => ['took ', it, ' off ', the.of('contact', linkedContacts(event))],
  'interaction.created': entry('logged'),
  'interaction.updated': entry('changed'),
  'interaction.deleted': entry('deleted'),
  'message.created': ({ details, the }) => ['wrote to ', the.of('contact', texts(details.contact_id))],
  'field.updated': ({ it, details }) => {
    const parts = texts(details.changed).map((name) => PARTS_OF_A_FIELD[name] ?? name)
    return parts.length > 0 ? ['changed the ', listed(parts), ' of ', it] : ['changed ', it]
  },
  'stages.updated': stages,
  'category.created': category('created'),
  'category.updated': category('changed'),
  'category.deleted': category('deleted'),
  'campaign.scheduled': ({ it, details }) => [
    'approved ',
    it,
    details.mode === 'sandbox' ? ' for the sandbox' : ' for sending',
  ],
  'campaign.started': ({ it }) => ['started sending ', it],
  'campaign.sent': ({ it }) => ['finished sending ', it],
  'automation.updated': ({ it, details: { is_enabled } }) =>
    is_enabled === undefined ? ['changed ', it] : ['switched ', it, is_enabled ? ' on' : ' off'],
  'automation.stopped': ({ it }) => ['switched ', it, ' off, as it could not go on'],
  'automation.enrolled': ({ it, details }) => [`enrolled ${count(Number(details.count), 'contact')} in `, it],
  'automation.unenrolled': ({ it, details }) => [`took ${count(Number(details.count), 'contact')} out of `, it],
  'automation.interactions_logged': ({ event }) => `logged an entry for ${count(event.target_ids.length, 'contact')}`,
  'automation.clock_moved': ({ details }) => `${details.seconds ? 'moved on' : 'put back'} the sandbox’s clock`,
  'script.started': ({ it, details }) => [details.dry_run ? 'made a dry run of ' : 'ran ', it],
  'script.completed': () => 'finished its run',
  'script.failed': () => 'could not finish its run',
  'sandbox.cleared': () => 'emptied the sandbox',
  'import.created': ({ it, details }) => ['uploaded ', it, rows(details)],
  'export.created': ({ it, details }) => ['started ', it, rows(details)],
  'member.created': ({ it, details }) => ['added ', it, ` as ${details.role}`],
  'member.updated': ({ it, details: { role, is_active } }) =>
    listed([
      ...(role === undefined ? [] : [['gave ', it, ` the role ${role}`]]),
      ...(is_active === undefined ? [] : [[is_active ? 'activated ' : 'deactivated ', it]]),
    ]),
  'member.deleted': ({ it }) => ['removed ', it],
  'settings.updated': ({ details }) => `changed the settings${changesIn(details.settings)}`,
  'workspace.created': ({ details }) => `created this workspace as “${details.name}”`,
  'workspace.updated': ({ details }) =>
    details.name === undefined
      ? `changed this workspace's short name to ${details.slug}`
      : `renamed this workspace to “${details.name}”`,
  'workspace.repaired': () => "repaired this workspace's counts and indexes",
}

/** The sentence has today's name already. An earlier release did not record the old one. */
function renaming({ name, renamed_from }: Event['details'], today: string | undefined): string {
  return `${renamed_from === undefined ? '' : ` from “${renamed_from}”`}${name === today ? '' : ` to “${name}”`}`
}

export function sentenceOf(event: Event, the: Mentions, layout: Layout): Child {
  const { type, target_ids, details } = event
  const [family = '', happening = ''] = type.split('.')
  const isDeletion = /^(deleted|merged|revoked)$/.test(happening)
  const it = the.of(targetKind(family), target_ids, { isDeletion })
  return (
    SENTENCES[type]?.({ it, details, event, the, layout }) ?? [
      VERBS[happening] ?? happening.replaceAll('_', ' '),
      ' ',
      it,
    ]
  )
}

export const targetKind = (family: string): string => (family === 'consent' ? 'contact' : family)

export function actorName({ actor: { type, name } }: Event): string {
  if (type === 'operator') return 'The operator'
  if (type === 'script') return `The script “${name}”`
  if (type === 'key') return `The API key “${name}”`
  if (type === 'token') return name ? `${name} (from another app)` : 'Someone from another app'
  return type === 'service' ? label(name || 'Tagbook') : (name ?? 'Someone')
}
