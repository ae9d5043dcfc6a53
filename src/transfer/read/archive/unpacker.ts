import { TagbookError } from '../../../platform/errors'
import { BadGzip, gunzip } from '../../../platform/files/compression'
import type { Files, StoredFile } from '../../../platform/files/files'
import { KB, MAX_FILE_BYTES, MB } from '../../../platform/limits'
import { unsupported } from '../binary'
import { MAX_ARCHIVE_READS, MAX_PACKING_RATIO, MAX_UNPACKED_BYTES, MAX_WORKBOOK_SETTINGS_BYTES } from '../limits'
import { badFile, tooLarge } from '../table'
import type { ZipEntry } from './zip-directory'

/** Where some bytes are: in a stored file as it is, in one that is gzipped, or in an entry of one. */
export type Content = { file: StoredFile; packing?: 'gzip' | ZipEntry | undefined }

const [STORED, DEFLATED] = [0, 8]
const LOCAL_HEADER_BYTES = 30
const LONGEST_LOCAL_HEADER = LOCAL_HEADER_BYTES + 128 * KB
const LONGEST_STORED_BLOCK = 0xffff

// The first rows of a file are unpacked twice: once with all the rest, and once to be parsed.
const MOST_INFLATED = MAX_UNPACKED_BYTES * 1.25

export function damaged(what: string): TagbookError {
  const message = `This file is ${what} that is damaged or cut off. Download or save it again, and upload that.`
  return new TagbookError('UNSUPPORTED_MEDIA_TYPE', message)
}

/** Reads the contents of one upload, and holds them to the limits on unpacking. */
export class Unpacker {
  private readonly limit: number
  private readonly used = { claimed: 0, settings: 0, inflated: 0, reads: 0 }

  constructor(
    readonly files: Files,
    uploadedBytes: number,
  ) {
    this.limit = Math.min(MAX_UNPACKED_BYTES, Math.max(MAX_FILE_BYTES, MAX_PACKING_RATIO * uploadedBytes))
  }

  /** Counts bytes towards what the upload unpacks to. */
  claim(bytes: number): void {
    this.used.claimed += bytes
    if (this.used.claimed <= this.limit) return
    throw tooLarge(
      `This file unpacks to over ${Math.floor(this.limit / MB)} MB. A file can unpack to ${MAX_FILE_BYTES / MB} MB, or to ${MAX_PACKING_RATIO} times its size up to ${MAX_UNPACKED_BYTES / MB} MB.`,
    )
  }

  /** For the parts of workbooks that are neither sheets nor strings, which the request parses whole. */
  claimSettings(bytes: number): void {
    this.used.settings += bytes
    if (this.used.settings <= MAX_WORKBOOK_SETTINGS_BYTES) return
    const problem = `This workbook's styles and settings unpack to over ${MAX_WORKBOOK_SETTINGS_BYTES / MB} MB.`
    throw new TagbookError('PAYLOAD_TOO_LARGE', `${problem} Save the sheet as CSV, and upload that.`)
  }

  /** For contents that declare no size: claims them as they come. */
  async *claiming(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.claim(chunk.length)
      yield chunk
    }
  }

  async *read({ file, packing }: Content): AsyncGenerator<Uint8Array> {
    if (++this.used.reads > MAX_ARCHIVE_READS) throw badFile('The archive has too many files and sheets. Upload fewer')
    if (!packing) return yield* (await this.files.read(file.name)).body
    const packed = packing === 'gzip' ? (await this.files.read(file.name)).body : this.asGzip(file, packing)
    let bytes = 0
    try {
      for await (const chunk of gunzip(packed)) {
        bytes += chunk.length
        this.used.inflated += chunk.length
        if (packing !== 'gzip' && bytes > packing.bytes) throw tooLarge('This file unpacks to more than it declares.')
        if (this.used.inflated > MOST_INFLATED) throw tooLarge('This file takes too much unpacking.')
        yield chunk
      }
    } catch (error) {
      throw error instanceof BadGzip ? damaged('a compressed archive or workbook') : error
    }
  }

  /** An entry in the frame of a gzip file, so that the runtime checks its size and checksum as it inflates. */
  private async *asGzip(file: StoredFile, entry: ZipEntry): AsyncGenerator<Uint8Array> {
    if (entry.isEncrypted) throw unsupported('protected by a password', 'Pack it again without one.')
    if (entry.method !== STORED && entry.method !== DEFLATED) {
      throw unsupported('packed by a method other than Deflate', 'Unpack it, or pack it as a plain ZIP archive.')
    }
    yield Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0)
    const data = this.dataOf(file, entry)
    yield* entry.method === DEFLATED ? data : asStoredBlocks(data)
    yield new Uint8Array(Uint32Array.of(entry.crc, entry.bytes).buffer)
  }

  /** In one read with the local header, whose length only it can tell. */
  private async *dataOf(file: StoredFile, { offset, packedBytes }: ZipEntry): AsyncGenerator<Uint8Array> {
    const length = Math.min(LONGEST_LOCAL_HEADER + packedBytes, file.bytes - offset)
    if (!(offset >= 0 && length >= LOCAL_HEADER_BYTES)) throw new BadGzip()
    const header = new Uint8Array(LOCAL_HEADER_BYTES)
    const view = new DataView(header.buffer)
    let position = 0
    for await (const chunk of (await this.files.read(file.name, { offset, length })).body) {
      if (position < header.length) header.set(chunk.subarray(0, header.length - position), position)
      const start = header.length + view.getUint16(26, true) + view.getUint16(28, true) - position
      yield chunk.subarray(Math.max(0, start), start + packedBytes)
      position += chunk.length
      if (start + packedBytes <= chunk.length) return
    }
  }
}

/** Deflate's form for bytes that are not compressed. */
async function* asStoredBlocks(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const header = (isLast: number, length: number): Uint8Array =>
    Uint8Array.of(isLast, length, length >> 8, ~length, ~length >> 8)
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += LONGEST_STORED_BLOCK) {
      const block = chunk.subarray(start, start + LONGEST_STORED_BLOCK)
      yield header(0, block.length)
      yield block
    }
  }
  yield header(1, 0)
}
