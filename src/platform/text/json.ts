import { MAX_JSON_DEPTH } from '../limits'

/** Undefined unless the text is JSON, nested no deeper than a request may be. */
export function parseJson(text: string): unknown {
  try {
    const value = JSON.parse(text)
    return fitsDepth(value, MAX_JSON_DEPTH) ? value : undefined
  } catch {
    return undefined
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function parseObject(text: string): Record<string, unknown> | undefined {
  const value = parseJson(text)
  return isObject(value) ? value : undefined
}

function fitsDepth(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true
  return depth > 0 && Object.values(value).every((inner) => fitsDepth(inner, depth - 1))
}

/** Equal for values that differ only in the order of their keys, or in parts that are null. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) =>
    isObject(part)
      ? Object.fromEntries(
          Object.entries(part)
            .filter(([, each]) => each !== null)
            .sort(),
        )
      : part,
  )
}
