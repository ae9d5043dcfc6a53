// A campaign first gathers its recipients as pending messages, and then sends to them in the order of their keys.

import { commit } from '../../book/commit'
import type { JobKind } from '../../book/feature'
import { forgetJob } from '../../book/jobs/repository'
import { keyOf, sequenceOf } from '../../book/key-range'
import { expectLayout, layoutOf } from '../../book/layout'
import { requireMeanings } from '../../crm/contacts/filter/meanings'
import { settingsDocument } from '../../crm/settings/service'
import { TagbookError } from '../../platform/errors'
import { CHUNK_LINKS } from '../../platform/limits'
import { closeBatch, Dispatch } from '../dispatch'
import { mailerOf } from '../post'
import { nextMembers, selectionsOf } from './audience'
import { recordEvent } from './events'
import { LONGEST_JOB_SLEEP_MS } from './limits'
import { addRecipients, campaignRecords, ending, findNextRecipients } from './repository'
import { Run } from './run'
import type { Audience } from './schemas'

const isActive = ({ campaign }: Run): boolean => campaign.status === 'scheduled' || campaign.status === 'sending'

export const campaignJob: JobKind = {
  async advance(scope, id) {
    expectLayout(scope, { afresh: true })
    const campaign = await campaignRecords.find(scope, id)
    if (!campaign) return false
    const run = new Run(scope, campaign)
    const { batch, notBefore = 0 } = run.progress
    if (!isActive(run) && !batch) return forget(run)
    const wait = notBefore - Date.now()
    if (wait > LONGEST_JOB_SLEEP_MS) {
      await run.save({})
      return false
    }
    await (wait > 0 ? scheduler.wait(wait) : work(run))
    return true
  },

  async fail(scope, id, reason) {
    const run = new Run(scope, await campaignRecords.get(scope, id))
    const { batch } = run.progress
    if (batch) await closeBatch(run, batch)
    await (isActive(run) ? run.save({}, ending(scope, id, 'failed', reason)) : forget(run))
  },

  // A campaign is kept, and its job is never idle.
  expire: async (scope, id) => void (await commit(scope, [forgetJob(scope, id)])),
}

async function forget(run: Run): Promise<false> {
  if (run.campaign.status !== 'sent') await run.save({}, [forgetJob(run.scope, run.campaign.id)])
  return false
}

async function work(run: Run): Promise<void> {
  const { scope, progress } = run
  if (run.campaign.status === 'scheduled')
    return run.save({}, [campaignRecords.set(scope, run.campaign.id, { status: 'sending' })])
  const settings = await settingsDocument.read(scope)
  const { mail } = settings
  if (mail.mode !== progress.mode) {
    throw new TagbookError(
      'CONFLICT',
      `The workspace's mail went from ${progress.mode} to ${mail.mode} mode after this campaign was told to send.`,
    )
  }
  if (progress.last === undefined || progress.gathered < progress.last) return gather(run)
  const dispatch = new Dispatch(run, await mailerOf(scope, mail), settings)
  if (progress.batch) return dispatch.resume(progress.batch)
  const next = await findNextRecipients(scope, run.campaign.id, progress.position, dispatch.batchSize)
  return next.length > 0 ? dispatch.send(next) : run.save({}, ending(scope, run.campaign.id, 'sent'))
}

/** Contacts that are created after the first call of this are left out. */
async function gather(run: Run): Promise<void> {
  const { scope, campaign, progress } = run
  const audience: Audience = JSON.parse(campaign.audience)
  const selections = await selectionsOf(scope, audience)
  requireMeanings(audience, await layoutOf(scope), progress.meanings)
  const last = progress.last ?? sequenceOf(selections[0]?.book.last_contact_key ?? 0)
  const range = { from: keyOf(scope, progress.gathered + 1), to: keyOf(scope, last) }
  const { keys, to } = await nextMembers(selections, range, CHUNK_LINKS)
  const start = [
    campaignRecords.set(scope, campaign.id, { started_at: Date.now() }),
    recordEvent(scope, 'campaign.started', [campaign.id]),
  ]
  await run.save({ last, gathered: sequenceOf(to) }, [
    ...selections.flatMap(({ guards }) => guards),
    ...(progress.last === undefined ? start : []),
    ...addRecipients(scope, campaign, keys),
  ])
}
