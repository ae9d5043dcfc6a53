import { CACHE_TIMEOUT_MS, COUNT_TTL_SECONDS } from '../limits'
import { describeError, log } from '../log'
import type { Cost } from './database'

/** Counts in KV. A failure of KV is logged and changes no answer. */
export class CountCache {
  constructor(
    private readonly kv: KVNamespace,
    private readonly cost: Cost,
    private readonly waitUntil: (work: Promise<unknown>) => void,
  ) {}

  /** KV may serve an old entry, so `key` must change whenever the count can. */
  async remember(key: string, count: () => Promise<number>): Promise<number> {
    const cached = await this.read(key)
    this.cost.count = cached === undefined ? 'miss' : 'hit'
    if (cached !== undefined) return cached
    const total = await count()
    this.waitUntil(this.write(key, total))
    return total
  }

  private async read(key: string): Promise<number | undefined> {
    const late = Promise.withResolvers<never>()
    const timer = setTimeout(() => late.reject(new DOMException('', 'TimeoutError')), CACHE_TIMEOUT_MS)
    try {
      const value = await Promise.race([this.kv.get(key), late.promise])
      return value !== null && /^\d+$/.test(value) ? Number(value) : undefined
    } catch (error) {
      log('warn', { message: 'KV read failed', error: describeError(error) })
      return undefined
    } finally {
      clearTimeout(timer)
    }
  }

  private async write(key: string, total: number): Promise<void> {
    try {
      // Lets the answer leave first.
      await scheduler.wait(1)
      await this.kv.put(key, String(total), { expirationTtl: COUNT_TTL_SECONDS })
    } catch (error) {
      log('warn', { message: 'KV write failed', error: describeError(error) })
    }
  }
}
