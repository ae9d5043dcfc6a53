import { z } from '@hono/zod-openapi'
import { Name } from '../../../platform/schemas'

export const Renaming = z.object({ renamed_from: Name, name: Name })

export type Renaming = z.infer<typeof Renaming>
