import { TagbookError } from '../../platform/errors'
import { describeError, log } from '../../platform/log'
import type { Finding } from './schemas'

export type Verdict = Omit<Finding, 'check'>

export const ok = (message: string): Verdict => ({ status: 'ok', message })
export const skipped = (message: string): Verdict => ({ status: 'skipped', message })
export const warning = (message: string): Verdict => ({ status: 'warning', message })
export const failed = (message: string): Verdict => ({ status: 'failed', message })

/** A check that throws has failed, and holds up no other. */
export async function examine(check: string, judge: () => Verdict | Promise<Verdict>): Promise<Finding> {
  try {
    return { check, ...(await judge()) }
  } catch (error) {
    if (error instanceof TagbookError) return { check, ...failed(error.message) }
    log('warn', { message: 'A check of the doctor failed', check, error: describeError(error) })
    // Only the operator reads this, and no check handles a contact.
    const advice = 'Try again. If it stays so, see that the resource still exists, and deploy again.'
    return { check, ...failed(`The call failed with "${error instanceof Error ? error.message : error}". ${advice}`) }
  }
}
