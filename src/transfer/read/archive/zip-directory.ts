import { Reader, ZipReader } from '@zip.js/zip.js/lib/zip-core-custom.js'
import type { Files, StoredFile } from '../../../platform/files/files'
import { MAX_ARCHIVE_FILES, MAX_ZIP_DIRECTORY_BYTES } from '../limits'
import { badFile } from '../table'

/** A file in a ZIP archive. `offset` is that of its local header, and `bytes` the size that it declares. */
export type ZipEntry = {
  name: string
  offset: number
  packedBytes: number
  bytes: number
  crc: number
  method: number
  isEncrypted: boolean
}

/** Gives zip.js the ranges that it asks for, and keeps apart the failures that are not about the archive's form. */
class RangeReader extends Reader<StoredFile> {
  failure: unknown

  constructor(
    private readonly files: Files,
    private readonly file: StoredFile,
  ) {
    super(file)
    this.size = file.bytes
  }

  override async readUint8Array(offset: number, wanted: number): Promise<Uint8Array> {
    const length = Math.min(wanted, this.size - offset)
    if (!(offset >= 0 && length > 0)) return new Uint8Array()
    try {
      if (length > MAX_ZIP_DIRECTORY_BYTES) {
        throw badFile(`The archive lists thousands of files. Pack up to ${MAX_ARCHIVE_FILES}, and upload that`)
      }
      return await (await this.files.read(this.file.name, { offset, length })).bytes()
    } catch (error) {
      this.failure = error
      throw error
    }
  }
}

/** The files of an archive, or undefined where it is damaged. */
export async function listZip(files: Files, file: StoredFile): Promise<ZipEntry[] | undefined> {
  const reader = new RangeReader(files, file)
  // A name is only shown, and never used as a path.
  const entries = await new ZipReader(reader).getEntries({ filenameValidation: 'tolerant' }).catch(() => undefined)
  if (reader.failure) throw reader.failure
  return entries
    ?.filter(({ directory }) => !directory)
    .map((entry) => ({
      name: entry.filename.replaceAll('\\', '/').replace(/^\.?\//, ''),
      offset: entry.offset,
      packedBytes: entry.compressedSize,
      bytes: entry.uncompressedSize,
      crc: entry.crc32 ?? 0,
      method: entry.compressionMethod,
      isEncrypted: entry.encrypted,
    }))
}
