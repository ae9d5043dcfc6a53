import { z } from '@hono/zod-openapi'
import { Id } from '../platform/schemas'

export const Actor = z
  .object({
    type: z.string().openapi({
      description: '`key`, `user`, `token` (a JWT), `operator`, `automation`, `script` or `service`. More may come.',
      example: 'key',
    }),
    id: Id.nullable(),
    name: z.string().nullable().openapi({ example: 'Signup form' }),
  })
  .openapi('Actor')
