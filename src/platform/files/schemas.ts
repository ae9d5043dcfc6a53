import { z } from '@hono/zod-openapi'
import { MAX_FILENAME_LENGTH } from '../limits'
import { text } from '../schemas'

export const Filename = text(MAX_FILENAME_LENGTH)
  .trim()
  .regex(/^[^\p{Cc}/\\]+$/u, 'Expected a name without slashes or control characters')
  .openapi({ type: 'string', maxLength: MAX_FILENAME_LENGTH, example: 'members.csv' })

export const Count = z.int().min(0)

/** A file on its way to the caller. */
export type Download = {
  filename: string
  type: string
  bytes?: number
  chunks: AsyncIterable<Uint8Array> | Uint8Array[]
}

/** A file as it arrives. A form tells its `filename` only once the chunks have begun. */
export type Upload = { filename: () => string | undefined; chunks: AsyncIterable<Uint8Array> }
