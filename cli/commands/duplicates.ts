import { unwrap } from '#client'
import { command, wholeNumber } from '../command.ts'
import { CONTACT_HELP, contactNamed, lineOf, oneLine } from '../contacts.ts'
import { count } from '../progress.ts'
import { connect, SERVER_HELP } from '../remote.ts'

const REASONS = { mailbox: 'One mailbox', phone: 'The same phone', name_and_company: 'The same name and company' }

export const duplicates = command({
  summary: 'List the contacts that may be one person',
  flags: {
    limit: { value: 'N', help: 'show this many groups, up to 500; by default 20' },
    refresh: { help: 'compare a large workspace again, even if that was done a moment ago' },
  },
  more: SERVER_HELP,
  async run(flags) {
    const api = connect()
    const query = {
      limit: String(wholeNumber('limit', flags.limit ?? '20', 1, 500)),
      refresh: flags.refresh ? ('true' as const) : undefined,
    }
    const { data, total } = await unwrap(api.contacts.duplicates.$get({ query }))
    const lines = []
    for (const { reason, contact_ids } of flags.json ? [] : data) {
      lines.push(`${REASONS[reason]}:`)
      for (const id of contact_ids) lines.push(`  ${lineOf(await contactNamed(api, id))}`)
    }
    const advice = data.length > 0 ? ' To join a group, run `tagbook merge KEPT OTHER...`.' : ''
    return {
      json: { data, total },
      text: [...lines, `${count(data.length)} of ${count(total ?? 0)} groups shown.${advice}`].join('\n'),
    }
  },
})

export const merge = command({
  summary: 'Merge the OTHER contacts into KEPT',
  operands: ['KEPT', 'OTHER...'],
  flags: { 'dry-run': { help: 'show the result, and change nothing' } },
  more: `${CONTACT_HELP}\n\n${SERVER_HELP}`,
  async run({ 'dry-run': dry_run }, names) {
    const api = connect()
    const [id = '', ...source_ids] = await Promise.all(names.map(async (name) => (await contactNamed(api, name)).id))
    const merged = await unwrap(api.contacts[':id'].merge.$post({ param: { id }, json: { source_ids, dry_run } }))
    const lost = (merged.lost_values ?? []).map(({ field, value }) =>
      oneLine(`  ${field} would go on the timeline: ${JSON.stringify(value)}`),
    )
    return { json: merged, text: [`${dry_run ? 'Would give' : 'Merged into'} ${lineOf(merged)}`, ...lost].join('\n') }
  },
})
