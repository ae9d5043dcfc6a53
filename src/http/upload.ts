import * as multipart from 'multipasta'
import { invalid, TagbookError } from '../errors'
import type { Upload } from '../files/schemas'
import { MAX_BODY_BYTES, MAX_FILE_BYTES } from '../limits'
import { unknownName } from '../schemas'
import { limitedBody } from './body'

const tooLarge = (): TagbookError =>
  new TagbookError(
    'PAYLOAD_TOO_LARGE',
    `A file can have up to ${MAX_FILE_BYTES} bytes. Split it, and import each part.`,
  )

/** The form field `file`, or else the whole body. Neither is ever held in memory. */
export function readUpload(request: Request): Upload {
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
