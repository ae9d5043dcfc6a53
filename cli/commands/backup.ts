import { setTimeout as sleep } from 'node:timers/promises'
import { type Client, isTagbookError, unwrap } from '#client'
import { type BackupLine, contactsIn, wholeLines } from '../backup-file.ts'
import { command, userPath } from '../command.ts'
import { CommandError } from '../errors.ts'
import { writeWhole } from '../files.ts'
import { count, withProgress } from '../progress.ts'
import { bodyOf, connect, SERVER_HELP } from '../remote.ts'

const TRIES_WITHOUT_PROGRESS = 4

export const backup = command({
  summary: 'Back up a workspace to FILE, compressed if that ends in .gz',
  operands: ['[FILE]'],
  flags: {},
  more: `It needs an admin key. By default FILE is named after the time.\n\n${SERVER_HELP}`,
  async run(_, [path = `backup-${new Date().toISOString().slice(0, 19).replaceAll(':', '-')}.tagbook.ndjson.gz`]) {
    const api = connect()
    const { total } = await unwrap(api.contacts.count.$get({ query: {} }))
    let contacts = 0
    await withProgress('contacts', (show) => {
      async function* texts(): AsyncGenerator<string> {
        for await (const { text, content } of download(api)) {
          contacts += contactsIn(content)
          show(contacts, total)
          yield text
        }
      }
      return writeWhole(userPath(path), texts())
    })
    return { json: { file: path, contacts }, text: `Backed up ${count(contacts)} contacts to ${path}.` }
  },
})

/** Asks for the rest whenever the stream ends early, as it does when a request has made all its D1 calls. */
async function* download(api: Client['api']): AsyncGenerator<{ text: string; content: BackupLine }> {
  let cursor: string | undefined
  let hasEnded = false
  for (let tries = 0; tries < TRIES_WITHOUT_PROGRESS; tries++) {
    await sleep(tries * 1000)
    try {
      for await (const line of wholeLines(await bodyOf(api.backup.$get({ query: { cursor } })))) {
        if (line.content.void) throw new CommandError(line.content.void)
        yield line
        hasEnded = line.content.end !== undefined
        if (hasEnded) return
        ;[cursor, tries] = [line.content.next, -1]
      }
    } catch (error) {
      // Leaving a stream that has broken off after its last line throws too.
      if (hasEnded) return
      if (isTagbookError(error) || !(error instanceof TypeError)) throw error
    }
  }
  throw new CommandError("The backup keeps breaking off at the same place. The server's log has more.")
}
