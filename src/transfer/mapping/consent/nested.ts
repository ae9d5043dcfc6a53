// Consent inside a cell that is a JSON object, as in `"consent": {"email": "unsubscribed"}`. The keys on the way to a
// value are read as its header.
import { isObject, parseObject } from '../../../platform/text/json'
import { type Verdict, verdictOf } from './cells'
import { type ConsentKind, consentKindOf } from './headers'

// Klaviyo's is the deepest: subscriptions, email, marketing, consent.
const DEEPEST = 4
const REMEMBERED_HEADERS = 1000

// Rows repeat their keys, and a header takes far longer to judge than a cell.
const kinds = new Map<string, ConsentKind | undefined>()

function kindOf(header: string): ConsentKind | undefined {
  if (kinds.size >= REMEMBERED_HEADERS) kinds.clear()
  if (!kinds.has(header)) kinds.set(header, consentKindOf(header, []))
  return kinds.get(header)
}

export function objectIn(cell: unknown): object | undefined {
  return isObject(cell) ? cell : (typeof cell === 'string' && cell[0] === '{' && parseObject(cell)) || undefined
}

export function verdictWithin(header: string, object: object, depth = 1): Verdict {
  const verdicts = Object.entries(object).map(([key, value]): Verdict => {
    const path = `${header} ${key}`.trim().slice(0, 200)
    if (isObject(value)) return depth < DEEPEST ? verdictWithin(path, value, depth + 1) : undefined
    const kind = kindOf(path)
    return kind && value !== null && value !== '' ? verdictOf(kind, value) : undefined
  })
  return verdicts.find((each) => each === 'refuses') ?? verdicts.find((each) => each === 'doubtful')
}
