// The server that the commands work on.
import { type Client, createClient, isTagbookError, unwrap } from '#client'
import { CommandError, UsageError } from './errors.ts'

const LOCAL_URL = 'http://127.0.0.1:8787'

export const SERVER_HELP = `Environment:
  TAGBOOK_URL         the server; by default ${LOCAL_URL}
  TAGBOOK_KEY         a key of the workspace, or the operator's ADMIN_TOKEN
  TAGBOOK_WORKSPACE   with ADMIN_TOKEN: the id of the workspace to act in`

const serverUrl = (): string => process.env.TAGBOOK_URL || LOCAL_URL

export function isHttpUrl(url: string): boolean {
  return /^https?:\/\//.test(url) && URL.canParse(url)
}

export function serverAccess(): { url: string; key: string } {
  const { TAGBOOK_KEY: key = '' } = process.env
  if (!/^[ -~]+$/.test(key.trim())) throw new UsageError('Set TAGBOOK_KEY to a key. `tagbook start` prints one.')
  const url = serverUrl()
  if (!isHttpUrl(url)) throw new UsageError(`TAGBOOK_URL must be a URL such as ${LOCAL_URL}.`)
  return { url, key: key.trim() }
}

export function connect(): Client['api'] {
  return createClient({ ...serverAccess(), workspaceId: process.env.TAGBOOK_WORKSPACE, replicas: false }).api
}

/** A file as it arrives. */
export async function bodyOf(
  request: Promise<Pick<Response, 'ok' | 'status' | 'headers' | 'text'> & { body: unknown }>,
): Promise<AsyncIterable<Uint8Array>> {
  const response = await request
  if (!response.ok) await unwrap(response)
  // Hono's type of a response leaves out that its body can be iterated.
  return response.body as AsyncIterable<Uint8Array>
}

// Holds the line with which the server ends a file that has failed.
const TAIL_LENGTH = 400

/** Passes a file on, and fails at its end where the server has marked it as incomplete. */
export async function* unlessIncomplete(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let tail = ''
  for await (const chunk of body) {
    tail = (tail + Buffer.from(chunk.subarray(-TAIL_LENGTH)).toString('latin1')).slice(-TAIL_LENGTH)
    yield chunk
  }
  const failure = /\r\n(ERROR: this file is incomplete[^"\r]*)\r\n$/.exec(tail)?.[1]
  if (failure) throw new CommandError(failure)
}

/** Any failure in the shape of the API's errors. */
export function explain(error: unknown): { code: string; message: string; reason?: string; details?: unknown } {
  if (isTagbookError(error))
    return { code: error.code, message: error.message, reason: error.reason, details: error.details }
  if (error instanceof CommandError)
    return { code: error instanceof UsageError ? 'USAGE' : 'FAILED', message: error.message }
  if (error instanceof TypeError && ['fetch failed', 'terminated'].includes(error.message)) {
    const cause = error.cause instanceof Error ? ` (${error.cause.message})` : ''
    return {
      code: 'UNREACHABLE',
      message: `No whole answer came from ${serverUrl()}${cause}. Check TAGBOOK_URL, and that the server runs.`,
    }
  }
  const isOfFile = error instanceof Error && 'syscall' in error
  return { code: isOfFile ? 'FILE' : 'UNEXPECTED', message: error instanceof Error ? error.message : String(error) }
}
