import type { MiddlewareHandler } from 'hono'
import * as multipart from 'multipasta'
import { invalid, TagbookError } from '../platform/errors'
import type { Upload } from '../platform/files/schemas'
import { MAX_BODY_BYTES, MAX_FILE_BYTES } from '../platform/limits'
import { unknownName } from '../platform/schemas'
import { limitedBody } from './body'
import type { AppEnv } from './context'

const tooLarge = (): TagbookError =>
  new TagbookError('PAYLOAD_TOO_LARGE', `A file can have up to ${MAX_FILE_BYTES} bytes. Split it, and send each part.`)

export const provideUpload: MiddlewareHandler<AppEnv> = (c, next) => {
  c.set('upload', readUpload(c.req.raw))
  return next()
}

/** The form field `file`, or else the whole body. Neither is ever held in memory. */
function readUpload(request: Request): Upload {
  const type = request.headers.get('Content-Type') ?? ''
  if (!/^multipart\/form-data/i.test(type)) {
    return { filename: () => undefined, chunks: limitedBody(request, MAX_FILE_BYTES, tooLarge) }
  }
  let filename: string | undefined
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const arrived: Uint8Array[] = []
    let [files, size, isWhole] = [0, 0, false]
    const refuse = (message: string): never => {
      throw invalid({ path: 'file', message })
    }
    const parser = multipart.make({
      headers: { 'content-type': type },
      isFile: () => true,
      onFile(part) {
        if (part.name !== 'file') throw invalid(unknownName(part.name))
        if (++files > 1) refuse('Send one file at a time')
        filename = part.filename
        return (chunk) => {
          isWhole = chunk === null
          if (chunk) arrived.push(chunk)
          size += chunk?.length ?? 0
          if (size > MAX_FILE_BYTES) throw tooLarge()
        }
      },
      onError: () => refuse('The form data is malformed or cut off. Send it again'),
      onField() {},
      onDone() {},
    })
    for await (const chunk of limitedBody(request, MAX_FILE_BYTES + MAX_BODY_BYTES, tooLarge)) {
      parser.write(chunk)
      yield* arrived.splice(0)
    }
    parser.end()
    yield* arrived
    if (!isWhole) refuse('Send the file in the form field `file`')
  }
  return { filename: () => filename, chunks: chunks() }
}

/**
 * Hashes a file as it goes by, and tells `onEnd` the hash. `finish` reads what the route has left unread,
 * and says whether the file could be read to its end.
 */
export function digested(
  { filename, chunks }: Upload,
  onEnd: (hash: string) => Promise<void>,
): { upload: Upload; finish: () => Promise<boolean> } {
  let isWhole = false
  async function* watched(): AsyncGenerator<Uint8Array> {
    const digest = new crypto.DigestStream('SHA-256')
    const writer = digest.getWriter()
    for await (const chunk of chunks) {
      await writer.write(chunk)
      yield chunk
    }
    await writer.close()
    await onEnd(new Uint8Array(await digest.digest).toHex())
    isWhole = true
  }
  const source = watched()
  // Without `return`, so that a loop which ends early leaves the rest to be read.
  const rest = { [Symbol.asyncIterator]: () => ({ next: () => source.next() }) }
  async function finish(): Promise<boolean> {
    try {
      while (!(await source.next()).done);
    } catch {
      return false
    }
    return isWhole
  }
  return { upload: { filename, chunks: rest }, finish }
}
