import { unwrap } from '#client'
import { command, userPath } from '../command.ts'
import { EXIT } from '../errors.ts'
import { openFile, writeWhole } from '../files.ts'
import { count } from '../progress.ts'
import { bodyOf, connect, SERVER_HELP, unlessIncomplete } from '../remote.ts'

export const exportOptOuts = command({
  summary: 'Write every opt-out to FILE, as a suppression list',
  operands: ['FILE'],
  flags: {},
  more: SERVER_HELP,
  async run(_, [path = '']) {
    await writeWhole(userPath(path), unlessIncomplete(await bodyOf(connect()['opt-outs'].export.$get())))
    return { json: { file: path }, text: `Wrote the opt-outs to ${path}.` }
  },
})

export const importOptOuts = command({
  summary: 'Opt out every address in FILE, a suppression list',
  operands: ['FILE'],
  flags: {
    'dry-run': { help: 'read the file, and store nothing' },
    encoding: { value: 'NAME', help: 'in place of the detected one' },
  },
  more: SERVER_HELP,
  async run({ 'dry-run': isDry, encoding }, [path = '']) {
    const query = { dry_run: isDry ? ('true' as const) : undefined, encoding }
    const body = await openFile(userPath(path))
    const result = await unwrap(connect()['opt-outs'].import.$post({ query }, { init: { body } }))
    const { total_rows, opted_out_rows, failed_rows, unknown_categories, errors } = result
    const text = [
      `${count(opted_out_rows)} of ${count(total_rows)} rows ${isDry ? 'would be' : 'are'} opted out, and ${count(failed_rows)} failed.`,
      ...unknown_categories.map(
        (key) => `  The workspace has no category "${key}", so those opt-outs stop no mail yet.`,
      ),
      ...errors.map(({ line, message }) => `  line ${line}: ${message}`),
    ]
    return { json: result, text: text.join('\n'), exitCode: failed_rows > 0 ? EXIT.partly : EXIT.ok }
  },
})
