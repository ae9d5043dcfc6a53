// A stored answer is encrypted, so an erasure cannot search it. Its receipt therefore lists a short hash of each
// id and address in it.

const SEPARATORS = /[\s"<>,;:()\\/?&=]+/
const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/

/** Each hash has a space on both sides. */
export function mentionsIn(text: string): string[] {
  const words = text.toLowerCase().split(SEPARATORS)
  const named = words.filter((word) => ID.test(word) || word.includes('@')).map((word) => word.replace(/\.$/, ''))
  return [...new Set(named)].map((word) => ` ${fnv1a(word).toString(36)} `)
}

function fnv1a(text: string): number {
  let hash = 0x811c9dc5
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  return hash >>> 0
}
