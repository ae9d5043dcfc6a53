import { CACHE_TIMEOUT_MS, COUNT_TTL_SECONDS } from '../limits'
import { describeError, log } from '../log'
import { parseJson } from '../text/json'
import type { Cost } from './database'

/** Counts in KV. A failure of KV is logged and changes no answer. */
export class CountCache {
  constructor(
    private readonly kv: KVNamespace,
    private readonly cost: Cost,
    private readonly waitUntil: (work: Promise<unknown>) => void,
  ) {}

  /** KV may serve an old entry, so `key` must change whenever the count can. */
  async remember<Counted>(
    key: string,
    count: () => Promise<Counted>,
    isValid: (value: unknown) => value is Counted,
  ): Promise<Counted> {
    const cached = await this.read(key)
    this.cost.count = isValid(cached) ? 'hit' : 'miss'
    if (isValid(cached)) return cached
    const total = await count()
    this.waitUntil(this.write(key, total))
    return total
  }

  private async read(key: string): Promise<unknown> {
    const late = Promise.withResolvers<never>()
    const timer = setTimeout(() => late.reject(new DOMException('', 'TimeoutError')), CACHE_TIMEOUT_MS)
    try {
      const value = await Promise.race([this.kv.get(key), late.promise])
      return parseJson(value ?? 'null')
    } catch (error) {
      log('warn', { message: 'KV read failed', error: describeError(error) })
      return undefined
    } finally {
      clearTimeout(timer)
    }
  }

  private async write(key: string, total: unknown): Promise<void> {
    try {
      // Lets the answer leave first.
      await scheduler.wait(1)
      await this.kv.put(key, JSON.stringify(total), { expirationTtl: COUNT_TTL_SECONDS })
    } catch (error) {
      log('warn', { message: 'KV write failed', error: describeError(error) })
    }
  }
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && Number(value) >= 0
}
