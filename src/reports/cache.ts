import type { z } from '@hono/zod-openapi'
import type { Selection } from '../crm/contacts/filter/selection'

/** Keeps a report until the workspace's next write. `everyone` has been read before anything that `work` reads. */
export function untilNextWrite<Report>(
  { scope, book }: Selection,
  question: unknown[],
  schema: z.ZodType<Report>,
  work: () => Promise<Report>,
): Promise<Report> {
  const entry = {
    prefix: `report:${scope.workspaceId}`,
    version: book.version,
    question: JSON.stringify(question),
    isPersonal: true as const,
  }
  return scope.counts.remember(entry, work, (value): value is Report => schema.safeParse(value).success)
}
