import { type Line, readLine } from '../src/operations/backup/format.ts'
import { linesOf } from '../src/platform/text/lines.ts'

export type BackupLine = Line & {
  next?: string
  end?: object
  void?: string
  table?: string
  rows?: unknown[]
  workspace?: { id: string }
}

/** The lines up to the first that is damaged. */
export async function* wholeLines(
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<{ text: string; content: BackupLine }> {
  for await (const texts of linesOf(chunks, 'utf-8', Number.POSITIVE_INFINITY)) {
    for (const text of texts.filter((each) => each.trim() !== '')) {
      const content = await readLine(text)
      if (!content) return
      yield { text: `${text}\n`, content }
    }
  }
}

export function contactsIn({ table, rows = [] }: BackupLine): number {
  return table === 'contacts' ? rows.length : 0
}
