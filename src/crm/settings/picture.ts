// The kinds of picture that every mail app shows. The kind and the size come from the file's own header.

type Size = { width: number; height: number }

export type Picture = Size & { type: 'png' | 'jpeg' | 'gif' }

/** Undefined for any other file, and for one that ends within its header. */
export function pictureIn(bytes: Uint8Array): Picture | undefined {
  const picture = headerOf(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), bytes.subarray(0, 16).toHex())
  return picture?.width && picture.height ? picture : undefined
}

function headerOf(file: DataView, start: string): Picture | undefined {
  if (file.byteLength < 24) return undefined
  if (start === '89504e470d0a1a0a0000000d49484452')
    return { type: 'png', width: file.getUint32(16), height: file.getUint32(20) }
  if (/^474946383[79]61/.test(start))
    return { type: 'gif', width: file.getUint16(6, true), height: file.getUint16(8, true) }
  const size = start.startsWith('ffd8ff') ? jpegSize(file) : undefined
  return size && { type: 'jpeg', ...size }
}

/** The markers of baseline, extended and progressive frames. Browsers read no other kind. */
const JPEG_FRAMES = [0xc0, 0xc1, 0xc2]

function jpegSize(file: DataView): Size | undefined {
  for (let at = 2; at + 9 <= file.byteLength && file.getUint8(at) === 0xff; ) {
    const marker = file.getUint8(at + 1)
    if (JPEG_FRAMES.includes(marker)) return { height: file.getUint16(at + 5), width: file.getUint16(at + 7) }
    // A marker may be padded with more 0xff.
    at += marker === 0xff ? 1 : 2 + file.getUint16(at + 2)
  }
  return undefined
}
