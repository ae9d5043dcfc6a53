import { env } from 'cloudflare:workers'

export function sample(name) {
  return Uint8Array.fromBase64(env.SAMPLES[name])
}

/** Text in any encoding that TextDecoder knows, by asking it what each one or two bytes mean. */
export function encode(text, encoding) {
  if (encoding === 'utf-8') return new TextEncoder().encode(text)
  if (encoding.startsWith('utf-16')) {
    const view = new DataView(new ArrayBuffer(text.length * 2))
    for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), encoding === 'utf-16le')
    return new Uint8Array(view.buffer)
  }
  const decoder = new TextDecoder(encoding)
  const table = new Map()
  const learn = (bytes) => {
    const character = decoder.decode(new Uint8Array(bytes))
    if (!table.has(character)) table.set(character, bytes)
  }
  for (let byte = 0; byte < 256; byte++) learn([byte])
  if ([...text].some((character) => !table.has(character))) {
    for (let pair = 0x8140; pair < 0xffff; pair++) learn([pair >> 8, pair & 255])
  }
  return new Uint8Array([...text].flatMap((character) => table.get(character)))
}

export function inPieces(bytes, size) {
  let offset = 0
  return new ReadableStream({
    pull(controller) {
      controller.enqueue(bytes.slice(offset, offset + size))
      offset += size
      if (offset >= bytes.length) controller.close()
    },
  })
}
