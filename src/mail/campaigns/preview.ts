// Previews and test sends.

import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { categoryNamed } from '../../crm/fields/built-in'
import { settingsDocument } from '../../crm/settings/service'
import { only, type Statement } from '../../platform/db/sql'
import { TagbookError } from '../../platform/errors'
import { readBrand } from '../brand/brand'
import { getConsent } from '../consent/service'
import { foreignFieldWarnings } from '../foreign-fields'
import { linkTo, SAMPLE_TOKEN } from '../links'
import type { Content } from '../mailer'
import { WHY_NOT } from '../messages/service'
import { mailerOf, post } from '../post'
import { renderSample } from '../sample'
import type { SortedAudience } from './audience'
import { countAudience, listAudience, sortAudience } from './audience'
import { recordEvent } from './events'
import { campaignRecords } from './repository'
import type { CampaignPreview, PreviewQuery, TestResult, TestSend } from './schemas'
import type { CampaignRow } from './tables'

export async function previewCampaign(
  scope: Scope,
  id: string,
  { contact_id: contactId, list, ...page }: PreviewQuery,
): Promise<CampaignPreview> {
  const campaign = await campaignRecords.get(scope, id)
  const audience = await audienceOf(scope, campaign)
  const { firstId, ...counts } = await countAudience(scope, audience)
  const contact_id = contactId ?? firstId
  const sample = await checkedSample(scope, campaign, contact_id ?? undefined)
  return {
    ...counts,
    contact_id,
    sample,
    warnings: foreignFieldWarnings(campaign, await layoutOf(scope)),
    ...(list && { people: await listAudience(scope, audience, list, page) }),
  }
}

function audienceOf(scope: Scope, { audience, category }: CampaignRow): Promise<SortedAudience> {
  return sortAudience(scope, JSON.parse(audience), category)
}

async function checkedSample(scope: Scope, campaign: CampaignRow, contactId: string | undefined): Promise<Content> {
  if (campaign.category) categoryNamed(await layoutOf(scope), campaign.category)
  return renderSample(scope, campaign, contactId, true, await readBrand(scope))
}

/** The preview's sample alone, without counting. */
export async function previewSample(scope: Scope, id: string, contactId: string | undefined): Promise<Content> {
  return renderSample(scope, await campaignRecords.get(scope, id), contactId, true, await readBrand(scope))
}

/** Sends the preview's sample to some addresses, none of which may have opted out of such mail. They need not be subscribed. */
export async function testCampaign(scope: Scope, id: string, test: TestSend): Promise<TestResult> {
  const addresses = [...new Set([test.to].flat())]
  const campaign = await campaignRecords.get(scope, id)
  const { firstId } = await countAudience(scope, await audienceOf(scope, campaign))
  const sample = await checkedSample(scope, campaign, test.contact_id ?? firstId ?? undefined)
  for (const address of addresses) {
    const { is_unsubscribed, has_bounced, has_complained, categories } = await getConsent(scope, address, 'email')
    if (is_unsubscribed || has_bounced || has_complained)
      throw new TagbookError('CONFLICT', `${address} has unsubscribed, complained or bounced. Nothing was sent.`)
    if (campaign.category && categories[campaign.category] === 'unsubscribed')
      throw new TagbookError('CONFLICT', `${address} ${WHY_NOT.opted_out}. Nothing was sent.`)
  }
  const { mail } = await settingsDocument.read(scope)
  const mailer = await mailerOf(scope, mail)
  const oneClickUrl = mail.one_click_unsubscribe ? linkTo(scope, scope.storage.publicUrl, SAMPLE_TOKEN) : undefined
  const messages: TestResult['messages'] = addresses.map((to) => ({ id: uuid(), to, status: 'unknown', failure: null }))
  const record: Statement[] = [recordEvent(scope, 'campaign.tested', [id])]
  const save = async (): Promise<void> => {
    scope.storage.noteForRepeat(JSON.stringify({ messages }))
    await commit(scope, record.splice(0))
  }
  if (mail.mode === 'live') await save()
  for (const message of messages) {
    const { outcomes, alongside = [] } = await post(mailer, {
      ...message,
      kind: 'test',
      campaignId: id,
      oneClickUrl,
      ...sample,
      subject: `[Test] ${sample.subject}`,
    })
    const outcome = only(outcomes)
    Object.assign(message, { status: outcome.status, failure: 'failure' in outcome ? outcome.failure : null })
    record.push(...alongside)
  }
  if (record.length > 0) await save()
  return { messages }
}
