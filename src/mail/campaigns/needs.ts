// What a campaign needs of its workspace: the tags, segments, fields, stages and category that it names.

import type { Proposal } from '../../book/feature'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { requireMeanings } from '../../crm/contacts/filter/meanings'
import { Selection } from '../../crm/contacts/filter/selection'
import { categoryNamed } from '../../crm/fields/built-in'
import { duplicate, isFinal } from '../../platform/errors'
import { renderSample } from '../sample'
import { compileTemplate } from '../template'
import { selectionsOf } from './audience'
import { findActive } from './repository'
import type { Progress } from './run'
import type { Audience } from './schemas'
import type { CampaignRow } from './tables'

export type Draft = Pick<CampaignRow, 'subject' | 'body' | 'category' | 'audience'>

/** Throws for an unknown merge field, category, tag or segment. */
export async function checkDraft(scope: Scope, draft: Draft): Promise<void> {
  await selectionsOf(scope, JSON.parse(draft.audience))
  if (draft.category) categoryNamed(await layoutOf(scope), draft.category)
  await renderSample(scope, draft, undefined, true)
}

/** A change is refused where a scheduled or running campaign works as things are, and would fail after it. */
export async function campaignObjection(scope: Scope, proposal: Proposal): Promise<void> {
  for (let page = await findActive(scope, ''); page.length > 0; page = await findActive(scope, page.at(-1)?.id ?? '')) {
    for (const campaign of page) {
      if ((await works(scope, campaign, proposal)) || !(await works(scope, campaign, {}))) continue
      const { id, name, status } = campaign
      const advice = status === 'scheduled' ? 'Unschedule or cancel it first.' : 'Let it finish, or cancel it.'
      throw duplicate(`The campaign "${name}" is ${status}, and would fail after this change. ${advice}`, id)
    }
  }
}

async function works(scope: Scope, campaign: CampaignRow, proposal: Proposal): Promise<boolean> {
  const { last, gathered, meanings }: Progress = JSON.parse(campaign.run ?? '{}')
  // Once the recipients are gathered, the audience has done its work.
  const audience: Audience = last === undefined || gathered < last ? JSON.parse(campaign.audience) : []
  if (proposal.segmentId && audience.some(({ segment_id }) => segment_id === proposal.segmentId)) return false
  try {
    for (const { all: _, ...filter } of audience) await Selection.of(scope, filter, 'read', proposal)
    const layout = { ...(await layoutOf(scope)), ...proposal.layout }
    if (audience.length > 0) requireMeanings(audience, layout, meanings)
    if (campaign.category) categoryNamed(layout, campaign.category)
    await compileTemplate(campaign, layout, true)
    return true
  } catch (error) {
    if (isFinal(error)) return false
    throw error
  }
}
