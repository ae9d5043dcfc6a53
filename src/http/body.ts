import type { Context, MiddlewareHandler } from 'hono'
import { invalid, TagbookError } from '../platform/errors'
import {
  MAX_BODY_BYTES,
  MAX_DISCARDED_BYTES,
  MAX_FORM_BYTES,
  MAX_JSON_DEPTH,
  MAX_JSON_LIST_LENGTH,
  MAX_JSON_VALUES,
} from '../platform/limits'
import type { AppEnv } from './context'

const JSON_TYPE = /^application\/([a-z.-]+\+)?json(;\s*[a-z0-9-]+=[^;]+)*$/i

/** Reads a JSON body within the limits, and leaves its text for the route's validator. */
export function readJsonBody(maxBytes: number, isRequired: boolean): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    const text = await readText(c, maxBytes)
    const type = c.req.header('Content-Type')
    const isLeftOut = text === '' && !isRequired
    if (!(isLeftOut && !type) && !JSON_TYPE.test(type ?? '')) {
      throw new TagbookError('UNSUPPORTED_MEDIA_TYPE', 'Send a JSON body, with `Content-Type: application/json`.')
    }
    if (text === undefined) throw invalid({ path: '', message: 'The body is not valid UTF-8' })
    checkShape(text)
    // Hono's cache holds promises, though its type says otherwise.
    Object.assign(c.req.bodyCache, { text: Promise.resolve(isLeftOut && type ? '{}' : text) })
    await next()
  }
}

/** A body that would be ignored may hold an option that the caller relies on. */
export const refuseBody: MiddlewareHandler<AppEnv> = async (c, next) => {
  const text = await readText(c, MAX_BODY_BYTES)
  if (text === undefined || !/^(\{\s*\}|null)?$/.test(text.trim())) {
    throw invalid({ path: '', message: 'This route takes no body. Send none' })
  }
  await next()
}

/** The body, counted as it comes, since Content-Length may be absent or wrong. */
export async function* limitedBody(
  request: Request,
  maxBytes: number,
  tooLarge: () => Error,
): AsyncGenerator<Uint8Array> {
  if (Number(request.headers.get('Content-Length')) > maxBytes) throw tooLarge()
  let size = 0
  try {
    for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
      size += chunk.byteLength
      if (size > maxBytes) throw tooLarge()
      yield chunk
    }
  } finally {
    await discardRest(request)
  }
}

/** A body that is left half read breaks its connection, and `wrangler dev` loses the next request. */
async function discardRest(request: Request): Promise<void> {
  let size = 0
  for await (const chunk of request.body ?? []) {
    size += chunk.byteLength
    if (size > MAX_DISCARDED_BYTES) return
  }
}

/** Undefined unless the body is UTF-8. */
async function readText(c: Context<AppEnv>, maxBytes: number): Promise<string | undefined> {
  if (!c.req.raw.body) return ''
  const tooLarge = (): TagbookError =>
    new TagbookError('PAYLOAD_TOO_LARGE', `This route takes a body of up to ${maxBytes} bytes. Send less at a time.`)
  const chunks = await Array.fromAsync(limitedBody(c.req.raw, maxBytes, tooLarge))
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: false })
  try {
    return chunks.map((chunk) => decoder.decode(chunk, { stream: true })).join('') + decoder.decode()
  } catch {
    return undefined
  }
}

/** Runs before parsing: a few megabytes of brackets would fill the stack, or the isolate's memory. */
function checkShape(json: string): void {
  const refuse = (message: string): never => {
    throw invalid({ path: '', message })
  }
  const outerLengths: number[] = []
  let [length, values, inString] = [1, 0, false]
  for (let i = 0; i < json.length; i++) {
    const character = json[i]
    if (character === '"') inString = !inString
    else if (inString) i += character === '\\' ? 1 : 0
    else if (character === '[' || character === '{') {
      if (outerLengths.push(length) > MAX_JSON_DEPTH) refuse(`JSON can be nested ${MAX_JSON_DEPTH} levels deep`)
      length = 1
    } else if (character === ']' || character === '}') {
      values += length
      if (values > MAX_JSON_VALUES) refuse(`A body can hold ${MAX_JSON_VALUES} values. Send less at a time`)
      length = outerLengths.pop() ?? 1
    } else if (character === ',' && ++length > MAX_JSON_LIST_LENGTH) {
      refuse(`An array or object can hold ${MAX_JSON_LIST_LENGTH} values. Send less at a time`)
    }
  }
}

/** The fields of an HTML form, in either of its encodings. Anything else is a form without fields. */
export async function readForm(c: Context<AppEnv>): Promise<FormData> {
  const body = await readText(c, MAX_FORM_BYTES)
  const headers = { 'Content-Type': c.req.header('Content-Type') ?? '' }
  return new Response(body, { headers }).formData().catch(() => new FormData())
}
