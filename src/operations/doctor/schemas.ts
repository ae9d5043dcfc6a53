import { z } from '@hono/zod-openapi'
import { DatabaseName } from '../../directory/workspaces/schemas'

export const Finding = z
  .object({
    check: z.string().openapi({ description: 'What was checked.', example: 'CACHE' }),
    status: z.enum(['ok', 'skipped', 'warning', 'failed']),
    message: z
      .string()
      .openapi({ description: 'What was found and, for a fault, the remedy.', example: 'KV answers.' }),
  })
  .openapi('Finding')

export const DoctorQuery = z.strictObject({
  just_deployed: z
    .enum(['true', 'false'])
    .optional()
    .openapi({ description: 'The cron trigger was set a moment ago, so it need not have run.' }),
})

export const DatabaseParams = z.object({ name: DatabaseName })

export const DatabaseDiagnosis = z.object({ findings: z.array(Finding) }).openapi('DatabaseDiagnosis')

export const Diagnosis = z
  .object({
    ...DatabaseDiagnosis.shape,
    databases: z.array(DatabaseName).openapi({ description: 'Each is checked by a call of its own.' }),
    has_jobs: z.boolean().openapi({ description: 'Whether R2 and Workflows are bound.' }),
  })
  .openapi('Diagnosis')

export type Finding = z.infer<typeof Finding>
export type Diagnosis = z.infer<typeof Diagnosis>
