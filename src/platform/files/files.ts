// R2 takes no stream of unknown length, and wants every part of an upload but the last equally large.
const PART_BYTES = 5 * 1024 * 1024

const DELETED_AT_ONCE = 1000

export type StoredFile = { name: string; bytes: number }

/** One workspace's folder in R2. */
export class Files {
  constructor(
    private readonly bucket: R2Bucket,
    private readonly prefix: string,
  ) {}

  /** Stores chunks of any number and size, holding one part at a time. If they fail, nothing is stored. */
  async write(name: string, chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<StoredFile> {
    const buffer = new Uint8Array(PART_BYTES)
    const parts: R2UploadedPart[] = []
    let upload: R2MultipartUpload | undefined
    let filled = 0
    try {
      for await (const chunk of chunks) {
        for (let copied = 0; copied < chunk.length; ) {
          if (filled === PART_BYTES) {
            upload ??= await this.bucket.createMultipartUpload(this.prefix + name)
            parts.push(await upload.uploadPart(parts.length + 1, buffer))
            filled = 0
          }
          const piece = chunk.subarray(copied, copied + PART_BYTES - filled)
          buffer.set(piece, filled)
          filled += piece.length
          copied += piece.length
        }
      }
      const rest = buffer.subarray(0, filled)
      if (upload) await upload.complete([...parts, await upload.uploadPart(parts.length + 1, rest)])
      else await this.bucket.put(this.prefix + name, rest)
      return { name, bytes: parts.length * PART_BYTES + filled }
    } catch (error) {
      // R2 drops an unfinished upload after seven days anyway.
      await upload?.abort().catch(() => {})
      throw error
    } finally {
      // Frees it now. A job writes several files between two garbage collections.
      buffer.buffer.transfer(0)
    }
  }

  async read(name: string, range?: { offset: number; length: number }): Promise<R2ObjectBody> {
    const object = await this.bucket.get(this.prefix + name, { range })
    if (!object) throw new Error('A stored file is missing')
    return object
  }

  find(name: string): Promise<R2ObjectBody | null> {
    return this.bucket.get(this.prefix + name)
  }

  async list(folder: string): Promise<StoredFile[]> {
    const files: StoredFile[] = []
    for (let cursor: string | undefined, more = true; more; more = cursor !== undefined) {
      const page = await this.bucket.list({ prefix: this.prefix + folder, cursor })
      files.push(...page.objects.map(({ key, size }) => ({ name: key.slice(this.prefix.length), bytes: size })))
      cursor = page.truncated ? page.cursor : undefined
    }
    return files
  }

  async delete(names: string[]): Promise<void> {
    for (let i = 0; i < names.length; i += DELETED_AT_ONCE) {
      await this.bucket.delete(names.slice(i, i + DELETED_AT_ONCE).map((name) => this.prefix + name))
    }
  }

  async deleteAll(folder: string): Promise<void> {
    await this.delete((await this.list(folder)).map(({ name }) => name))
  }
}
