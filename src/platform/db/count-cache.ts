import { CACHE_TIMEOUT_MS, COUNT_TTL_SECONDS } from '../limits'
import { describeError, log } from '../log'
import { sha256 } from '../text/bytes'
import { parseJson } from '../text/json'
import { seal, unseal } from '../text/seal'
import type { Cost } from './database'

type Entry = {
  prefix: string
  version: string
  question: string
  /**
   * Encrypts the entry under the version, which is random and is in no key. The next write replaces that, so
   * nothing of an erased contact can be read, wherever KV still has a copy.
   */
  isPersonal?: true
}

/** Counts in KV. A failure of KV is logged and changes no answer. */
export class CountCache {
  constructor(
    private readonly kv: KVNamespace,
    private readonly cost: Cost,
    private readonly waitUntil: (work: Promise<unknown>) => void,
  ) {}

  /** KV may serve an old entry, so the version must change whenever the count can. */
  async remember<Counted>(
    { prefix, version, question, isPersonal }: Entry,
    count: () => Promise<Counted>,
    isValid: (value: unknown) => value is Counted,
  ): Promise<Counted> {
    const [key, secret] = [`${prefix}:${await sha256(`${version} ${question}`)}`, isPersonal ? version : undefined]
    const cached = await this.read(key, secret)
    this.cost.count = isValid(cached) ? 'hit' : 'miss'
    if (isValid(cached)) return cached
    const total = await count()
    this.store(key, JSON.stringify(total), COUNT_TTL_SECONDS, secret)
    return total
  }

  store(key: string, json: string, seconds: number, secret?: string): void {
    this.waitUntil(this.write(key, json, seconds, secret))
  }

  async read(key: string, secret?: string): Promise<unknown> {
    const late = Promise.withResolvers<never>()
    const timer = setTimeout(() => late.reject(new DOMException('', 'TimeoutError')), CACHE_TIMEOUT_MS)
    try {
      const value = await Promise.race([this.kv.get(key), late.promise])
      return parseJson(value && secret ? await unseal(secret, value) : (value ?? 'null'))
    } catch (error) {
      log('warn', { message: 'KV read failed', error: describeError(error) })
      return undefined
    } finally {
      clearTimeout(timer)
    }
  }

  private async write(key: string, json: string, seconds: number, secret: string | undefined): Promise<void> {
    try {
      // Lets the answer leave first.
      await scheduler.wait(1)
      await this.kv.put(key, secret ? await seal(secret, json) : json, { expirationTtl: seconds })
    } catch (error) {
      log('warn', { message: 'KV write failed', error: describeError(error) })
    }
  }
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && Number(value) >= 0
}
