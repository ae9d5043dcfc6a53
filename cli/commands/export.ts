import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Client, isTagbookError, unwrap } from '#client'
import { command, oneOf, userPath } from '../command.ts'
import { CommandError, UsageError } from '../errors.ts'
import { writeWhole } from '../files.ts'
import { count, POLL_MS, withProgress } from '../progress.ts'
import { bodyOf, connect, SERVER_HELP, unlessIncomplete } from '../remote.ts'

const FORMATS = ['csv', 'ndjson', 'vcf', 'xlsx'] as const

type Format = (typeof FORMATS)[number]

export const exportContacts = command({
  summary: 'Export contacts to FILE, or to standard output',
  operands: ['[FILE]'],
  flags: {
    format: { value: 'FORMAT', help: "csv, ndjson, vcf or xlsx; by default FILE's ending, else csv" },
    tag: { value: 'NAME', multiple: true, help: 'only contacts with any of these tags' },
    'all-tag': { value: 'NAME', multiple: true, help: 'only contacts with all of these tags' },
    'not-tag': { value: 'NAME', multiple: true, help: 'only contacts with none of these tags' },
    segment: { value: 'ID', help: 'only the members of this segment' },
    rules: { value: 'JSON', help: "only contacts that meet these conditions, written as a segment's filter" },
    import: { value: 'ID', help: 'only the contacts that this import has created or updated' },
    untagged: { help: 'only contacts without a tag' },
    subscribed: { help: 'leave out the unsubscribed' },
    search: { value: 'WORDS', help: 'only contacts in which these occur' },
    'all-text': { help: 'let --search also look at the notes and the text in custom fields' },
  },
  more: SERVER_HELP,
  async run(flags, [path]) {
    const byName = FORMATS.find((ending) => path?.replace(/\.gz$/, '').endsWith(`.${ending}`))
    const format = oneOf('format', flags.format, [...FORMATS]) ?? byName ?? 'csv'
    if (flags.json && !path) throw new UsageError('With --json, name a FILE for the contacts.')
    if (format === 'xlsx' && !path && process.stdout.isTTY) throw new UsageError('Name a FILE for the workbook.')
    const api = connect()
    const query = {
      tag_ids: await tagIds(api, flags.tag),
      all_tag_ids: await tagIds(api, flags['all-tag']),
      not_tag_ids: await tagIds(api, flags['not-tag']),
      untagged: flags.untagged ? ('true' as const) : undefined,
      is_unsubscribed: flags.subscribed ? ('false' as const) : undefined,
      search: flags.search,
      search_in: flags['all-text'] ? ('all' as const) : undefined,
      import_id: flags.import,
      segment_id: flags.segment,
      rules: flags.rules,
    }
    const { total } = await unwrap(api.contacts.count.$get({ query }))
    const filter = {
      ...query,
      untagged: flags.untagged || undefined,
      is_unsubscribed: flags.subscribed ? false : undefined,
      rules: flags.rules && JSON.parse(flags.rules),
    }
    const body = unlessIncomplete(
      await bodyOf(api.contacts.export.$get({ query: { ...query, format } })).catch((error: unknown) => {
        if (!isTagbookError(error) || error.reason !== 'too_many_to_stream') throw error
        return byJob(api, { filter, format })
      }),
    )
    // A workbook is compressed, so its contacts cannot be counted on their way.
    let contacts = format === 'xlsx' ? total : 0
    await withProgress('contacts', (show) => {
      const chunks =
        format === 'xlsx'
          ? body
          : counted(body, format, (done) => {
              contacts = done
              if (path || !process.stdout.isTTY) show(done, total)
            })
      return path ? writeWhole(userPath(path), chunks) : pipeline(chunks, process.stdout, { end: false })
    })
    return { json: { file: path, format, contacts }, text: path && `Wrote ${count(contacts)} contacts to ${path}.` }
  },
})

type NewExport = Parameters<Client['api']['exports']['$post']>[0]['json']

/** For more contacts than one request can stream. */
async function byJob(api: Client['api'], json: NewExport): Promise<AsyncIterable<Uint8Array>> {
  let record = await unwrap(api.exports.$post({ json }))
  const [one, param] = [api.exports[':id'], { id: record.id }]
  await withProgress('contacts', async (show) => {
    while (record.status === 'processing') {
      show(record.processed_rows, record.total_rows)
      await sleep(POLL_MS)
      record = await unwrap(one.$get({ param }))
    }
  })
  return bodyOf(one.download.$get({ param }))
}

async function tagIds(api: Client['api'], names: string[] | undefined): Promise<string[] | undefined> {
  const idOf = async (name: string): Promise<string> => {
    const [tag] = (await unwrap(api.tags.$get({ query: { name } }))).data
    if (!tag) throw new CommandError(`The workspace has no tag "${name}".`)
    return tag.id
  }
  return names && Promise.all(names.map(idOf))
}

/** Passes a file on, and counts its contacts. */
async function* counted(
  body: AsyncIterable<Uint8Array>,
  format: Format,
  onCount: (contacts: number) => void,
): AsyncGenerator<Uint8Array> {
  let [contacts, isQuoted, line] = [format === 'csv' ? -1 : 0, false, '']
  for await (const chunk of body) {
    const text = Buffer.from(chunk).toString('latin1')
    const lines = (line + text).split('\n')
    line = lines.pop() ?? ''
    for (const each of lines) {
      if (format === 'csv' && each.split('"').length % 2 === 0) isQuoted = !isQuoted
      if (format === 'vcf' ? each === 'END:VCARD\r' : !isQuoted) contacts++
    }
    onCount(Math.max(contacts, 0))
    yield chunk
  }
}
