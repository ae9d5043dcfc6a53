import { z } from '@hono/zod-openapi'
import { Actor } from '../../book/actor'
import { Id, IdParams, Time } from '../../platform/schemas'
import { Code } from '../schemas'

export const RunParams = IdParams.extend({ runId: Id })

export const NewRun = z
  .strictObject({
    dry_run: z.boolean().optional().openapi({ description: 'Checks and lists each write, and makes none.' }),
    code: Code.optional().openapi({ description: 'For a dry run: code to try in place of what is saved.' }),
  })
  .refine(({ dry_run, code }) => dry_run || code === undefined, {
    path: ['code'],
    message: 'Only a dry run takes code. Save it to run it for real',
  })
  .openapi('NewScriptRun')

export const StartedRun = z
  .object({ id: Id, status: z.enum(['running', 'completed', 'failed']) })
  .openapi('StartedScriptRun')

const Counts = z.object({
  calls: z.int().openapi({ description: 'Calls of `ctx`, without `log`.' }),
  refused: z.int().openapi({ description: 'Those of them that threw an error.' }),
  changes: z.int().openapi({ description: 'Entries in `changes`, without mail that was skipped.' }),
  mail: z.int().openapi({ description: 'Messages that were sent, or were handed to the provider.' }),
})

export const RunSummary = z
  .object({
    ...StartedRun.shape,
    script_id: Id,
    dry_run: z.boolean(),
    actor: Actor,
    error: z.string().nullable(),
    counts: Counts,
    is_erased: z.boolean().openapi({ description: 'A contact was erased since it began, and so was all its text.' }),
    created_at: Time,
    completed_at: Time.nullable(),
  })
  .openapi('ScriptRunSummary')

const Change = z.object({
  call: z.string().openapi({ description: 'The function of `ctx`.', example: 'tags.add' }),
  contact_id: Id.nullable().openapi({ description: 'Null for many contacts, and for one that a dry run has made up.' }),
  summary: z.string().openapi({ example: 'Add the tag “vip”' }),
})

export const Run = z
  .object({
    ...RunSummary.shape,
    log: z.array(z.string()).openapi({ description: 'A line for each `ctx.log`.' }),
    changes: z.array(Change).openapi({ description: 'Each write that it made or, in a dry run, would have made.' }),
  })
  .openapi('ScriptRun')

export type NewRun = z.infer<typeof NewRun>
export type StartedRun = z.infer<typeof StartedRun>
export type Counts = z.infer<typeof Counts>
export type Change = z.infer<typeof Change>
export type RunSummary = z.infer<typeof RunSummary>
export type Run = z.infer<typeof Run>
