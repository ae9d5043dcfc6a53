// Gzip for files of any size. workerd's streams take all the input that they are given and keep the output until it
// is read, so piping a file through one would hold it in memory. These feed a stream only when it has run dry.
import { KB } from '../limits'

// Deflate packs 1,032 to 1 at most, so a piece unpacks to 17 MB at worst.
const PACKED_PIECE_BYTES = 16 * KB
const OUTPUT_BYTES = 256 * KB

/** The length of the header that `gzip` writes, and of the checksum and size that end every gzip file. */
export const GZIP_HEADER_BYTES = 10
export const GZIP_TRAILER_BYTES = 8

/** The bytes are cut off, are no gzip, or fail their checksum. A failure of their source is passed on as it is. */
export class BadGzip extends Error {
  override name = 'BadGzip'
}

export function gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  return pump(new DecompressionStream('gzip'), chunks, PACKED_PIECE_BYTES)
}

export function gzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  return pump(new CompressionStream('gzip'), chunks, OUTPUT_BYTES)
}

async function* pump(
  stream: CompressionStream | DecompressionStream,
  chunks: AsyncIterable<Uint8Array>,
  pieceBytes: number,
): AsyncGenerator<Uint8Array> {
  const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader({ mode: 'byob' })]
  const failed = (): BadGzip => new BadGzip()
  const read = (buffer: ArrayBufferLike): Promise<Uint8Array | undefined | BadGzip> =>
    reader.read(new Uint8Array(buffer)).then(({ done, value }) => (done ? undefined : value), failed)
  let pending = read(new ArrayBuffer(OUTPUT_BYTES))

  /** Gives the output that is there by the time that `deadline` settles. A full buffer says that more may wait. */
  async function* output(deadline: (wasFull: boolean) => Promise<unknown>[]): AsyncGenerator<Uint8Array> {
    for (let wasFull = false; ; ) {
      const result: unknown = await Promise.race([pending, ...deadline(wasFull)])
      if (result instanceof BadGzip) throw result
      if (!(result instanceof Uint8Array)) return
      const copy: Uint8Array = result.slice()
      wasFull = copy.length === OUTPUT_BYTES
      pending = read(result.buffer)
      yield copy
    }
  }

  let timer: ReturnType<typeof setTimeout> | undefined
  const shortly = (): Promise<void> => {
    clearTimeout(timer)
    return new Promise((resolve) => {
      timer = setTimeout(resolve, 1)
    })
  }
  try {
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += pieceBytes) {
        const written = writer.write(chunk.subarray(start, start + pieceBytes)).catch(failed)
        yield* output((wasFull) => [wasFull ? shortly() : written])
      }
    }
    const closed = writer.close().catch(failed)
    yield* output(() => [])
    if (await closed) throw failed()
  } finally {
    clearTimeout(timer)
    await writer.abort().catch(() => {})
  }
}
