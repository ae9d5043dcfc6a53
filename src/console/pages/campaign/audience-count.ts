import { z } from '@hono/zod-openapi'
import type { Scope } from '../../../book/scope'
import { countAudience, sortAudience } from '../../../mail/campaigns/audience'
import { Audience } from '../../../mail/campaigns/schemas'
import { CategoryKey } from '../../../mail/consent/schemas'
import { TagbookError } from '../../../platform/errors'
import { parse } from '../../page'
import { count } from '../../words'
import { audienceIn } from './audience-values'
import { leftOutInWords } from './audience-words'

const Unsaved = z.object({ audience: Audience, category: CategoryKey.nullable().default(null) })

export type Counted = { summary: string; detail: string; firstId: string | null }

/** The live count under the audience's fields. */
export async function countUnsaved(scope: Scope, input: Record<string, unknown>): Promise<Counted> {
  const { audience, category } = parse(Unsaved, { ...input, audience: audienceIn(input) ?? [] })
  if (audience.length === 0)
    return { summary: 'No one is chosen yet.', detail: 'You can save the draft, and choose later.', firstId: null }
  const sorted = await sortAudience(scope, audience, category).catch((error: unknown) => {
    if (!(error instanceof TagbookError && error.code === 'NOT_FOUND')) throw error
    throw new TagbookError('NOT_FOUND', 'A tag, segment or import of this audience has been deleted. Take it out.')
  })
  const { recipients, total, left_out, firstId } = await countAudience(scope, sorted)
  const summary = total === 0 ? 'No contact fits.' : `${count(recipients, 'contact')} will get it.`
  return { summary, detail: leftOutInWords(left_out), firstId }
}
