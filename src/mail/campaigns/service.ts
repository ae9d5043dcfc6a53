import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import { forgetJob } from '../../book/jobs/repository'
import { launchJob } from '../../book/jobs/runner'
import { Sequence, sequenceOf } from '../../book/key-range'
import { layoutOf } from '../../book/layout'
import { requireAsSeen } from '../../book/records'
import type { Scope } from '../../book/scope'
import { meaningsIn } from '../../crm/contacts/filter/meanings'
import type { NameQuery } from '../../crm/name-query'
import { settingsDocument } from '../../crm/settings/service'
import { StaleRead } from '../../platform/db/failures'
import { retryOnRace } from '../../platform/db/retry'
import type { Statement } from '../../platform/db/sql'
import { advised, conflict, TagbookError } from '../../platform/errors'
import { Cursors, type Page } from '../../platform/pages'
import { Id } from '../../platform/schemas'
import type { Message } from '../messages/schemas'
import { presentMessage } from '../messages/service'
import { mailerOf, requireReachableLinks } from '../post'
import { sourceOf } from '../templates/service'
import { recordEvent } from './events'
import { LONGEST_JOB_SLEEP_MS } from './limits'
import { checkDraft } from './needs'
import { presentCampaign } from './present'
import {
  ending,
  findRecipients,
  campaignRecords as records,
  removeCampaign,
  requireSame,
  requireStatus,
} from './repository'
import { markRunning, type Progress } from './run'
import type { Campaign, CampaignUpdate, NewCampaign, RecipientQuery, SendOrder } from './schemas'

// The cursors of format version 1 have the sequence alone.
const recipientCursors = new Cursors('recipients', z.union([z.tuple([Sequence, Id]), Sequence]))

const NO_AUDIENCE = advised(
  'no_audience',
  'This campaign has no audience yet.',
  'Give it one by PATCH. To write to every contact, send "audience": [{"all": true}]',
)

export function listCampaigns(scope: Scope, query: NameQuery): Promise<Page<Campaign>> {
  return records.list(scope, query, presentCampaign)
}

export async function getCampaign(scope: Scope, id: string): Promise<Campaign> {
  return presentCampaign(await records.get(scope, id))
}

/** By id, for those that still exist. */
export function namesOfCampaigns(scope: Scope, ids: string[]): Promise<Map<string, string>> {
  return records.names(scope, ids)
}

export async function createCampaign(
  scope: Scope,
  { name, category = null, audience = [], ...wording }: NewCampaign,
): Promise<Campaign> {
  const draft = { ...(await sourceOf(scope, wording)), category, audience: JSON.stringify(audience) }
  await checkDraft(scope, draft)
  const [id, now] = [uuid(), Date.now()]
  scope.storage.noteForRepeat(id)
  const row = { id, name, status: 'draft' as const, ...draft, created_at: now, updated_at: now }
  return save(scope, id, [records.insert(scope, row), recordEvent(scope, 'campaign.created', [id], { name })])
}

export function updateCampaign(scope: Scope, id: string, update: CampaignUpdate, seenAt?: string): Promise<Campaign> {
  return retryOnRace(async () => {
    const before = await records.get(scope, id)
    const { name = before.name, category = before.category } = update
    const draft = {
      name,
      ...(await sourceOf(scope, update, before)),
      category,
      audience: JSON.stringify(update.audience) ?? before.audience,
    }
    if (Object.entries(draft).every(([column, value]) => Object(before)[column] === value))
      return presentCampaign(before)
    if (before.status !== 'draft' && before.status !== 'failed')
      throw conflict(`This campaign is ${before.status}, and cannot be changed. Create another.`)
    if (before.started_at && (draft.audience !== before.audience || category !== before.category)) {
      throw conflict('This campaign has begun, so its audience and category are settled. Create another.')
    }
    requireAsSeen('campaign', before, seenAt)
    await checkDraft(scope, draft)
    const columns = { ...draft, updated_at: Math.max(Date.now(), before.updated_at + 1) }
    return save(scope, id, [
      requireSame(scope, before, () => new StaleRead()),
      records.set(scope, id, columns),
      recordEvent(scope, 'campaign.updated', [id]),
    ])
  })
}

export function deleteCampaign(scope: Scope, id: string): Promise<void> {
  return removeCampaign(scope, id, () => conflict('This campaign is scheduled or sending. Cancel it first.'))
}

/** Also moves a scheduled campaign, and lets a waiting or failed one go on with those who are still pending. */
export function sendCampaign(scope: Scope, id: string, order: SendOrder, seenAt?: string): Promise<Campaign> {
  scope.requireJobs()
  return retryOnRace(async () => {
    const before = await records.get(scope, id)
    const earlier: Progress | undefined = JSON.parse(before.run ?? 'null') ?? undefined
    if (before.status === 'sending' && !earlier?.reason) throw conflict('This campaign is being sent already.')
    if (before.status === 'sent' || before.status === 'cancelled')
      throw conflict(`This campaign is ${before.status}, and stays so.`)
    requireAsSeen('campaign', before, seenAt, 'Nothing was sent. Check the message and who gets it, and send it again.')
    if (JSON.parse(before.audience).length === 0) throw new TagbookError('CONFLICT', NO_AUDIENCE)
    await checkDraft(scope, before)
    const { mail } = await settingsDocument.read(scope)
    await mailerOf(scope, mail)
    requireReachableLinks(scope, mail)
    if (before.started_at && earlier?.mode !== mail.mode)
      throw conflict(`This campaign has begun in ${earlier?.mode} mode. Switch back, or create another.`)
    const now = Date.now()
    const send_at = Math.max(order.send_at ? Date.parse(order.send_at) : 0, now)
    const { gathered = 0, position = 0, last, batch } = earlier ?? {}
    const progress = {
      mode: mail.mode,
      publicUrl: scope.storage.publicUrl,
      // One that has begun must not gather the rest of its audience by other meanings.
      meanings: before.started_at ? earlier?.meanings : meaningsIn(JSON.parse(before.audience), await layoutOf(scope)),
      gathered,
      position,
      last,
      batch,
      notBefore: send_at,
    }
    scope.storage.noteForRepeat(id)
    const saved = await save(scope, id, [
      requireSame(scope, before, () => new StaleRead()),
      records.set(scope, id, {
        status: send_at > now ? 'scheduled' : 'sending',
        send_at,
        failure: null,
        completed_at: null,
        run: JSON.stringify(progress),
      }),
      markRunning(scope, id, progress),
      recordEvent(scope, 'campaign.scheduled', [id], { mode: mail.mode }),
    ])
    if (send_at - now <= LONGEST_JOB_SLEEP_MS) await launchJob(scope, id)
    return saved
  })
}

/** Makes a scheduled campaign a draft again. */
export function unscheduleCampaign(scope: Scope, id: string): Promise<Campaign> {
  return retryOnRace(async () => {
    const before = await records.get(scope, id)
    if (before.status === 'draft') return presentCampaign(before)
    if (before.status !== 'scheduled' || before.started_at) {
      throw conflict('Only a scheduled campaign that has not begun can become a draft again. Cancel it instead.')
    }
    return save(scope, id, [
      requireSame(scope, before, () => new StaleRead()),
      records.set(scope, id, { status: 'draft', send_at: null, run: null }),
      forgetJob(scope, id),
      recordEvent(scope, 'campaign.unscheduled', [id]),
    ])
  })
}

/** A batch that the provider already has still goes out. */
export async function cancelCampaign(scope: Scope, id: string): Promise<Campaign> {
  const campaign = await getCampaign(scope, id)
  if (campaign.status === 'cancelled') return campaign
  const tooLate = (): Error => conflict('Only a campaign that is scheduled, sending or failed can be cancelled.')
  return save(scope, id, [
    requireStatus(scope, id, ['scheduled', 'sending', 'failed'], tooLate),
    ...ending(scope, id, 'cancelled'),
  ])
}

export async function listRecipients(scope: Scope, id: string, query: RecipientQuery): Promise<Page<Message>> {
  const after = recipientCursors.read(query.cursor) ?? 0
  const found = await findRecipients(
    scope,
    await records.get(scope, id),
    typeof after === 'number' ? [after] : after,
    query,
  )
  return recipientCursors.page(found, query.limit, (row) => [sequenceOf(row.contact_key), row.id], presentMessage)
}

async function save(scope: Scope, id: string, changes: Statement[]): Promise<Campaign> {
  return presentCampaign(await records.save(scope, id, changes))
}
