import { z } from '@hono/zod-openapi'
import { MAX_NAME_LENGTH } from '../../platform/limits'
import { text } from '../../platform/schemas'

const Question = z.looseObject({
  key: z.string().nullish(),
  label: z.string().nullish(),
  type: z.string().nullish(),
  value: z.unknown().optional(),
  options: z.array(z.looseObject({ id: z.unknown(), text: z.unknown() })).nullish(),
})

/** Tally may add to it, so what is unknown is no error. */
export const TallyEvent = z.looseObject({
  eventId: text(MAX_NAME_LENGTH).optional(),
  eventType: z.string().optional(),
  data: z.looseObject({
    submissionId: text(MAX_NAME_LENGTH).optional(),
    responseId: text(MAX_NAME_LENGTH).optional(),
    formId: z.string().optional(),
    formName: z.string().optional(),
    createdAt: z.string().optional(),
    fields: z.array(Question),
  }),
})

export type Question = z.infer<typeof Question>
