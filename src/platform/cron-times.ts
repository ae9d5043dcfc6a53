// Schedules that users write as cron expressions.
import { z } from '@hono/zod-openapi'
import { invalid } from './errors'
import { MAX_NAME_LENGTH } from './limits'

export const CronText = z
  .string()
  .max(MAX_NAME_LENGTH)
  .regex(/^\s*([\w*,/#-]+\s+){4}[\w*,/#-]+\s*$/, 'Expected the five fields of cron, such as "0 9 * * MON"')
  .openapi({
    description: "Minute, hour, day, month and weekday, in the workspace's time zone. Sunday is 0.",
    example: '0 9 * * MON',
  })

/** The first time after `after`. An expression that is wrong, or never comes, is refused at `path`. */
export async function nextRun(cron: string, timezone: string, after: number, path: string): Promise<number> {
  const { Cron } = await import('croner')
  let next: Date | null
  try {
    next = new Cron(cron.trim(), { timezone, mode: '5-part' }).nextRun(new Date(after))
  } catch (error) {
    throw invalid({
      path,
      message: `Not a cron expression. ${String(Object(error).message).replace(/^CronPattern: /, '')}`,
    })
  }
  if (!next) throw invalid({ path, message: 'This day never comes' })
  // In an hour that the clocks repeat, the library answers with its first time.
  return next.getTime() > after ? next.getTime() : nextRun(cron, timezone, after + 15 * 60_000, path)
}
