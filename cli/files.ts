import { createReadStream, createWriteStream, openAsBlob, renameSync, rmSync, statSync } from 'node:fs'
import { pipeline as connect } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createGunzip, createGzip } from 'node:zlib'
import { CommandError } from './errors.ts'

/** Writes beside the file and renames, so that one which is there is whole. A name in `.gz` is compressed. */
export async function writeWhole(path: string, chunks: AsyncIterable<Uint8Array | string>): Promise<void> {
  const existing = statSync(path, { throwIfNoEntry: false })
  if (existing?.isDirectory()) throw new CommandError(`${path} is a folder. Name a file.`)
  // A pipe or a device, such as /dev/null, must not be replaced.
  const partial = existing && !existing.isFile() ? path : `${path}.${process.pid}.partial`
  const file = createWriteStream(partial, { mode: 0o600 })
  try {
    await (path.endsWith('.gz') ? pipeline(chunks, createGzip(), file) : pipeline(chunks, file))
    if (partial !== path) renameSync(partial, path)
  } finally {
    if (partial !== path) rmSync(partial, { force: true })
  }
}

export function openFile(path: string): Promise<Blob> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new CommandError(`There is no file ${path}.`)
  return openAsBlob(path)
}

export async function* readUnpacked(path: string): AsyncGenerator<Uint8Array> {
  const [first, second] = new Uint8Array(await (await openFile(path)).slice(0, 2).arrayBuffer())
  const file = createReadStream(path)
  // A failure of either stream reaches the reader of the last.
  yield* first === 0x1f && second === 0x8b ? connect(file, createGunzip(), () => {}) : file
}
