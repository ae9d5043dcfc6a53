// The port of `tagbook start`. workerd closes a connection after five idle seconds, and a request that is sent on
// it just then is lost. So clients connect here, where no connection is closed for being idle, and each request
// goes on to workerd over a new one.
import { once } from 'node:events'
import { createServer, type IncomingMessage, request, type Server, type ServerResponse } from 'node:http'
import { type AddressInfo, Socket } from 'node:net'
import { pipeline } from 'node:stream'
import { CommandError } from './errors.ts'

const HOST = '127.0.0.1'
// Cloudflare's own limit. Node's is 16 KB, the URL included.
const MAX_HEADER_BYTES = 128 * 1024

// Miniflare's own paths, one of which serves R2's files without a key, and the headers that steer it.
const MINIFLARE_PATH = /^\/cdn-cgi\//
const DROPPED_HEADER = /^(mf-.*|connection|keep-alive|upgrade|expect)$/

export type Listener = { url: string; close: () => void }

/** A request waits until `workerPort` is known. Port 0 takes any free one. */
export async function listen(port: number, workerPort: () => Promise<number>): Promise<Listener> {
  const limits = { keepAliveTimeout: 0, headersTimeout: 0, requestTimeout: 0, maxHeaderSize: MAX_HEADER_BYTES }
  const server = createServer(limits, async (incoming, answer) => {
    if (isOwnPath(incoming.url)) forward(incoming, answer, await workerPort())
    else refuse(answer, 404, 'NOT_FOUND', 'There is no such route.')
  })
  const url = `http://${HOST}:${await bind(server, port)}`
  return { url, close: () => server.close().closeAllConnections() }
}

async function bind(server: Server, port: number): Promise<number> {
  await once(server.listen(port, HOST), 'listening').catch(() => {
    throw new CommandError(`Port ${port} is in use or not allowed. Choose another with --port.`)
  })
  // A TCP server's address is never a string.
  return (server.address() as AddressInfo).port
}

function isOwnPath(target = ''): boolean {
  return target.startsWith('/') && !MINIFLARE_PATH.test(new URL(`http://${HOST}${target}`).pathname)
}

/** workerd hangs up once it has refused an upload. After a failed write, a plain socket would not read the refusal. */
class ReadingSocket extends Socket {
  override _write(chunk: Buffer, encoding: BufferEncoding, done: () => void): void {
    super._write(chunk, encoding, () => done())
  }

  override _writev(chunks: { chunk: Buffer; encoding: BufferEncoding }[], done: () => void): void {
    super._writev?.(chunks, () => done())
  }
}

function forward(incoming: IncomingMessage, answer: ServerResponse, port: number): void {
  if (answer.destroyed) return
  const { method, url: path } = incoming
  const headers = passedOn(incoming)
  const createConnection = (): Socket => new ReadingSocket().setNoDelay().connect(port, HOST)
  const onward = request({ method, path, headers, createConnection, maxHeaderSize: MAX_HEADER_BYTES })
  onward.on('response', (response) => {
    const { 'transfer-encoding': _, ...kept } = passedOn(response)
    answer.writeHead(response.statusCode ?? 502, kept)
    // If the answer breaks off, this breaks the client's connection, so that half a file never looks whole.
    pipeline(response, answer, () => {})
  })
  onward.on('error', () => {
    if (!answer.headersSent) refuse(answer, 503, 'UNAVAILABLE', 'The local runtime did not answer. Try again.')
  })
  answer.on('close', () => {
    onward.destroy()
    // What the Worker has left unread is dropped, so that the client can finish sending and read the answer.
    incoming.unpipe(onward).resume()
  })
  incoming.pipe(onward)
}

function passedOn({ headers }: IncomingMessage): IncomingMessage['headers'] {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !DROPPED_HEADER.test(name)))
}

function refuse(answer: ServerResponse, status: number, code: string, message: string): void {
  answer.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify({ code, message }))
}
