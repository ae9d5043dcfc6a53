import type { Context } from 'hono'
import type { Download } from '../platform/files/schemas'
import { WORKBOOK_TYPE } from '../platform/files/workbook'
import { describeError, log } from '../platform/log'
import type { AppEnv } from './context'

type FileResponse = { description: string; content: Record<string, { schema: { type: 'string' } }> }

export function file(description: string, ...types: string[]): FileResponse {
  return { description, content: Object.fromEntries(types.map((type) => [type, { schema: { type: 'string' } }])) }
}

/**
 * Streams a file as fast as the caller reads it. The status has long been sent when a later chunk fails,
 * so the file then ends in a line that says so, and the connection is broken off.
 */
export function sendFile(c: Context<AppEnv>, { filename, type, bytes, chunks }: Download): Response {
  const { requestId } = c.var
  async function* guarded(): AsyncGenerator<Uint8Array> {
    try {
      yield* chunks
    } catch (error) {
      log('error', { request_id: requestId, message: 'A download failed midway', error: describeError(error) })
      yield new TextEncoder().encode(`\r\nERROR: this file is incomplete. Download it again. Request ${requestId}\r\n`)
      throw new Error('The download failed midway')
    }
  }
  const stream = streamOf(guarded())
  return c.body(bytes === undefined ? stream : stream.pipeThrough(new FixedLengthStream(bytes)), 200, {
    'Content-Type': type === WORKBOOK_TYPE ? type : `${type}; charset=utf-8`,
    'Content-Disposition': attachment(filename),
  })
}

function streamOf(chunks: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      async pull(controller) {
        let next = await chunks.next()
        while (next.value?.length === 0) next = await chunks.next()
        if (next.done) controller.close()
        else controller.enqueue(next.value)
      },
      cancel: () => chunks.return(undefined).then(() => {}),
    },
    // An error empties the queue, and would take the line that reports it along.
    { highWaterMark: 0 },
  )
}

/** RFC 6266: a plain name for every client, and the exact one for those that know `filename*`. */
function attachment(filename: string): string {
  const exact = encodeURIComponent(filename).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)
  return `attachment; filename="${filename.replace(/[^\w .-]/g, '_')}"; filename*=UTF-8''${exact}`
}
