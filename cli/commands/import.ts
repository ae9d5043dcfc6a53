import { basename } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { unwrap } from '#client'
import { command, oneOf, userPath } from '../command.ts'
import { dryRun } from '../dry-run.ts'
import { EXIT, UsageError } from '../errors.ts'
import { openFile, writeWhole } from '../files.ts'
import { POLL_MS, withProgress } from '../progress.ts'
import { bodyOf, connect, SERVER_HELP } from '../remote.ts'

const TYPES = ['text', 'number', 'date', 'email', 'url', 'select', 'multi_select', 'boolean'] as const

export const importContacts = command({
  summary: 'Import contacts from CSV, TSV, vCard, NDJSON, .xlsx, .zip or .gz',
  operands: ['FILE'],
  flags: {
    preview: { help: 'show where each column would go, and import nothing' },
    'dry-run': { help: 'say how many rows would be created, changed, left, failed and opted out, and import nothing' },
    map: {
      value: 'HEADER=FIELD',
      multiple: true,
      help: 'send a column to a field, to custom_fields.KEY, or with HEADER= nowhere',
    },
    tag: { value: 'NAME', multiple: true, help: 'add this tag to every contact' },
    subscribe: { value: 'CATEGORY', multiple: true, help: 'subscribe every contact that has not opted out' },
    define: {
      value: 'HEADER[=TYPE]',
      multiple: true,
      help: "define a column's field, by default with the suggested type",
    },
    'add-stages': { help: 'add the stages that the workspace lacks' },
    'skip-known': { help: 'leave contacts alone whose email is known' },
    'clear-blank': { help: 'let an empty cell clear its field' },
    'date-order': { value: 'ORDER', help: 'dmy or mdy, where a column of dates does not show it' },
    'decimal-mark': { value: 'MARK', help: '. or , where a column of numbers does not show it' },
    encoding: { value: 'NAME', help: 'in place of the detected one' },
    delimiter: { value: 'MARK', help: 'one of , ; | or tab, in place of the detected one' },
    'header-line': { value: 'N', help: 'the line of the header, or 0 for none' },
    sheet: { value: 'NAME', help: 'the sheet of a workbook, by name or number' },
    member: { value: 'NAME', help: 'only this file of a ZIP archive' },
    errors: { value: 'FILE', help: 'write the failed rows there' },
  },
  more: SERVER_HELP,
  async run(flags, [path = '']) {
    const mapping = flags.map && Object.fromEntries(flags.map.map(mappingOf))
    const define = flags.define && Object.fromEntries(flags.define.map(definitionOf))
    const [{ imports }, file] = [connect(), await openFile(userPath(path))]
    const delimiter = oneOf('delimiter', flags.delimiter?.replace(/^tab$/, '\t'), [',', ';', '|', '\t'])
    const date_order = oneOf('date-order', flags['date-order'], ['dmy', 'mdy'])
    const decimal_mark = oneOf('decimal-mark', flags['decimal-mark'], ['.', ','])
    const query = {
      filename: basename(path).slice(-200),
      encoding: flags.encoding,
      delimiter,
      header_line: flags['header-line'],
      sheet: flags.sheet,
      member: flags.member,
    }
    let record = await unwrap(imports.$post({ query }, { init: { body: file } }))
    const [one, param] = [imports[':id'], { id: record.id }]
    // A server of format version 1 gives no codes, so any of its warnings may be that one.
    const isAmbiguous =
      !mapping && !record.retry_of && (record.warning_codes?.includes('ambiguous_email') ?? record.warnings.length > 0)
    if (flags.preview || isAmbiguous) {
      await unwrap(one.cancel.$post({ param }))
      if (!flags.preview) throw new UsageError(`${record.warnings.join(' ')} Use --map HEADER=email.`)
      const rows = `${record.phase === 'reading' ? 'About ' : ''}${record.total_rows} rows`
      const extent = record.sheet ? `${rows} in the sheet "${record.sheet}".` : `${rows}.`
      const columns = record.suggestions.map(
        ({ header, field, type }) => `  ${header} -> ${field ?? 'nowhere'}${type ? ` (looks like ${type})` : ''}`,
      )
      return { json: record, text: [extent, ...columns, ...record.warnings].join('\n') }
    }

    const json = {
      mapping,
      tags: flags.tag,
      on_duplicate: flags['skip-known'] ? 'skip' : undefined,
      date_order,
      decimal_mark,
      clear_blank: flags['clear-blank'],
      subscribe_to: flags.subscribe,
      define,
      add_stages: flags['add-stages'],
    } as const
    if (flags['dry-run']) return dryRun(one, record.id, json)
    record = await unwrap(one.confirm.$post({ param, json }))
    await withProgress('rows', async (show) => {
      while (record.status === 'processing') {
        show(record.processed_rows, record.total_rows)
        await sleep(POLL_MS)
        record = await unwrap(one.$get({ param }))
      }
    })
    if (flags.errors) await writeWhole(userPath(flags.errors), await bodyOf(one.errors.$get({ param })))
    const exitCode = record.status !== 'completed' ? EXIT.failed : record.failed_rows > 0 ? EXIT.partly : EXIT.ok
    return { json: record, text: record.summary ?? '', exitCode }
  },
})

function mappingOf(pair: string): [header: string, field: string | null] {
  const at = pair.lastIndexOf('=')
  if (at < 1) throw new UsageError(`--map takes HEADER=FIELD, not "${pair}".`)
  return [pair.slice(0, at), pair.slice(at + 1) || null]
}

function definitionOf(given: string): [header: string, { type?: (typeof TYPES)[number] }] {
  const at = given.lastIndexOf('=')
  return at < 0
    ? [given, {}]
    : [given.slice(0, at), { type: oneOf('define', given.slice(at + 1) || undefined, [...TYPES]) }]
}
