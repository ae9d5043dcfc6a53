import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'
import { pageShape } from '../../platform/pages'
import { Id } from '../../platform/schemas'
import { Rates } from '../mail/schemas'
import { Dates } from '../period'

const WorkspaceFigures = z.object({
  period: Dates,
  contacts: Count,
  new_contacts: Count.openapi({ description: 'Created in the period, and not deleted since.' }),
  unsubscribed_contacts: Count,
  campaigns: Count.openapi({ description: 'Those that started in the period. `mail` is about them.' }),
  mail: Rates,
})

const ComparedWorkspace = z.object({
  id: Id,
  name: z.string(),
  figures: WorkspaceFigures.nullable(),
  problem: z.string().nullable().openapi({ description: 'Why it has no figures just now.' }),
})

export const WorkspacesReport = z.object(pageShape(ComparedWorkspace)).openapi('WorkspacesReport')

export type WorkspaceFigures = z.infer<typeof WorkspaceFigures>
export type ComparedWorkspace = z.infer<typeof ComparedWorkspace>
export type WorkspacesReport = z.infer<typeof WorkspacesReport>
