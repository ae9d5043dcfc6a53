import { unwrap } from '#client'
import { contactsIn, wholeLines } from '../backup-file.ts'
import { command, userPath } from '../command.ts'
import { CommandError } from '../errors.ts'
import { readUnpacked } from '../files.ts'
import { count, withProgress } from '../progress.ts'
import { connect, SERVER_HELP } from '../remote.ts'

// Far below the 100 MB of a request, and few enough lines for the D1 calls of the free plan.
const PART_LENGTH = 8_000_000
const PART_LINES = 30

export const restore = command({
  summary: 'Restore a workspace from a backup, with every id and time',
  operands: ['FILE'],
  flags: {
    copy: { help: 'restore under a new workspace id, beside the original and without its keys' },
    'workspace-id': { value: 'ID', help: 'the same under this id; to go on with a copy that was interrupted' },
    slug: { value: 'SLUG', help: 'in place of the one in the backup' },
    database: { value: 'BINDING', help: 'where to put it; by default DB' },
  },
  more: `TAGBOOK_KEY must be ADMIN_TOKEN. If a restore is interrupted, run it again.\n\n${SERVER_HELP}`,
  async run({ copy, slug, database, 'workspace-id': given }, [file = '']) {
    const [{ workspaces }, path] = [connect(), userPath(file)]
    const { lines, contacts } = await verify(path)
    const workspace_id = given ?? (copy ? crypto.randomUUID() : undefined)
    if (!given && copy && lines > PART_LINES)
      console.error(`If this is interrupted, go on with --workspace-id ${workspace_id}`)
    return withProgress('lines', async (show) => {
      let [header, part]: [string | undefined, string[]] = [undefined, []]
      for await (const { text, content } of wholeLines(readUnpacked(path))) {
        header ??= text
        if (content.line > 0) part.push(text)
        const isFull = part.length >= PART_LINES || part.reduce((sum, { length }) => sum + length, 0) >= PART_LENGTH
        if (!isFull && !content.end) continue
        const query = { workspace_id, slug, database, more: content.end ? ('false' as const) : ('true' as const) }
        const workspace = await unwrap(
          workspaces.restore.$post({ query }, { init: { body: new Blob([header, ...part]) } }),
        )
        if (content.end) {
          return {
            json: workspace,
            text: [
              `Restored ${count(contacts)} contacts to the workspace ${workspace.id} (${workspace.slug}).`,
              ...(workspace.warnings ?? []),
            ].join('\n'),
          }
        }
        show(content.line, lines)
        part = []
      }
      throw new CommandError(`${file} has changed while it was read.`)
    })
  },
})

/** Reads the whole file first, so that a bad one is refused before any of it is sent. */
async function verify(path: string): Promise<{ lines: number; contacts: number }> {
  let [lines, contacts] = [0, 0]
  try {
    for await (const { content } of wholeLines(readUnpacked(path))) {
      if (content.line !== lines) break
      ;[lines, contacts] = [lines + 1, contacts + contactsIn(content)]
      if (content.end) return { lines, contacts }
    }
  } catch (error) {
    if (!String(Object(error).code).startsWith('Z_')) throw error
    throw new CommandError(`${path} is cut off or damaged, and cannot be unpacked. Nothing was restored.`)
  }
  const problem =
    lines === 0 ? 'is no Tagbook backup, or its first line is damaged' : `is cut off or damaged after line ${lines}`
  throw new CommandError(`${path} ${problem}. Nothing was restored.`)
}
