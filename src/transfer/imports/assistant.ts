// Asks a language model about the headers that the rules do not know. It is sent nothing but those.
import { z } from '@hono/zod-openapi'
import type { Scope } from '../../book/scope'
import type { Bindings } from '../../platform/env'
import { describeError, log } from '../../platform/log'
import { sha256 } from '../../platform/text/bytes'
import { SINGLE_FIELDS, type Suggestion } from '../mapping/targets'
import { SUGGESTION_TIMEOUT_MS, SUGGESTION_TTL_SECONDS } from './limits'

export type AssistantSettings = Pick<Bindings, 'CACHE' | `IMPORT_ANTHROPIC_${'KEY' | 'MODEL' | 'URL'}`>

const DEFAULT_URL = 'https://api.anthropic.com'
const DEFAULT_MODEL = 'claude-haiku-5-5'
const BY_MODEL = 0.6

// Not the fields of consent: a wrong guess there would unsubscribe people for good.
const OFFERED: readonly string[] = [...SINGLE_FIELDS, 'tags']

const INSTRUCTIONS = `The user sends a JSON array of column headers from a file of contacts, in any language. \
Answer with one JSON object and nothing else. For each header that clearly means one of these fields, give \
"header": "field". Leave the other headers out. The fields: ${OFFERED.join(', ')}. "name" is a person's full name.`

// The model may think before it answers, and that counts towards its tokens.
const MAX_TOKENS = 4096

const Message = z.object({
  content: z.array(z.object({ type: z.string(), text: z.string().optional() })),
  stop_reason: z.string().nullish(),
})
const Answer = z.record(z.string(), z.string().nullable())

/** Fills fields that no column has yet. Without a key, or on any failure, the rules' suggestions stand. */
export async function improveSuggestions(
  scope: Scope,
  settings: AssistantSettings,
  byRules: Suggestion[],
): Promise<Suggestion[]> {
  const unknown = byRules.filter(({ confidence }) => confidence === 0).map(({ header }) => header)
  if (!settings.IMPORT_ANTHROPIC_KEY || unknown.length === 0) return byRules
  try {
    const answer = await remembered(scope, settings, unknown)
    const taken = new Set(byRules.map(({ field }) => field))
    return byRules.map((suggestion) => {
      const field = suggestion.confidence === 0 && answer[suggestion.header]
      if (!field || !OFFERED.includes(field) || taken.has(field)) return suggestion
      taken.add(field)
      return { ...suggestion, field, confidence: BY_MODEL }
    })
  } catch (error) {
    log('warn', { message: 'Asking Anthropic about headers failed', error: describeError(error) })
    return byRules
  }
}

async function remembered(
  scope: Scope,
  settings: AssistantSettings,
  headers: string[],
): Promise<z.infer<typeof Answer>> {
  const key = `headers:${scope.workspaceId}:${await sha256(JSON.stringify(headers))}`
  const cached = Answer.safeParse(await settings.CACHE.get(key, 'json').catch(() => null))
  if (cached.success) return cached.data
  const answer = await ask(settings, headers)
  await settings.CACHE.put(key, JSON.stringify(answer), { expirationTtl: SUGGESTION_TTL_SECONDS }).catch(
    (error: unknown) => log('warn', { message: 'KV write failed', error: describeError(error) }),
  )
  return answer
}

async function ask(settings: AssistantSettings, headers: string[]): Promise<z.infer<typeof Answer>> {
  const response = await fetch(`${settings.IMPORT_ANTHROPIC_URL || DEFAULT_URL}/v1/messages`, {
    method: 'POST',
    headers: {
      'x-api-key': settings.IMPORT_ANTHROPIC_KEY ?? '',
      'anthropic-version': '2023-06-01',
      'content-type': 'application/json',
    },
    body: JSON.stringify({
      model: settings.IMPORT_ANTHROPIC_MODEL || DEFAULT_MODEL,
      max_tokens: MAX_TOKENS,
      system: INSTRUCTIONS,
      messages: [{ role: 'user', content: JSON.stringify(headers) }],
    }),
    signal: AbortSignal.timeout(SUGGESTION_TIMEOUT_MS),
  })
  if (!response.ok) throw new DOMException('', `HTTP ${response.status}`)
  const { content, stop_reason } = Message.parse(await response.json())
  if (stop_reason === 'refusal' || stop_reason === 'max_tokens') throw new DOMException('', stop_reason)
  const text = content.flatMap((block) => (block.type === 'text' ? (block.text ?? '') : [])).join('')
  return Answer.parse(JSON.parse(text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1)))
}
