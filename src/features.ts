import { automations } from './automations/feature'
import { core } from './book/core'
import type { Feature } from './book/feature'
import { packing } from './book/index/columns/packing'
import { tally } from './connections/tally/feature'
import { webhooks } from './connections/webhooks/feature'
import { contacts } from './crm/contacts/feature'
import { duplicates } from './crm/duplicates/feature'
import { auditLog } from './crm/events/feature'
import { fields } from './crm/fields/feature'
import { merging } from './crm/merging/feature'
import { segments } from './crm/segments/feature'
import { settings } from './crm/settings/feature'
import { stats } from './crm/stats/feature'
import { tags } from './crm/tags/feature'
import { timeline } from './crm/timeline/feature'
import { views } from './crm/views/feature'
import { campaigns } from './mail/campaigns/feature'
import { consent } from './mail/consent/feature'
import { messages } from './mail/messages/feature'
import { notices } from './mail/notices/feature'
import { sandbox } from './mail/sandbox/feature'
import { suppression } from './mail/suppression/feature'
import { templates } from './mail/templates/feature'
import { backup } from './operations/backup/feature'
import { check } from './operations/check/feature'
import { doctor } from './operations/doctor/feature'
import { keys } from './operations/keys/feature'
import { people } from './operations/people/feature'
import { privacy } from './operations/privacy/feature'
import { sharedFields } from './operations/shared-fields/feature'
import { workspaces } from './operations/workspaces/feature'
import { reports } from './reports/feature'
import { scripts } from './scripts/feature'
import { adoption } from './transfer/adoption/feature'
import { exporting } from './transfer/exports/feature'
import { importing } from './transfer/imports/feature'

/** Chores run in this order, and a table comes after those that it refers to. */
export const FEATURES: readonly Feature[] = [
  // First, so that a run of the cron trigger is on record even where it then runs out of D1 calls.
  doctor,
  core,
  exporting,
  contacts,
  duplicates,
  merging,
  tags,
  fields,
  segments,
  views,
  timeline,
  stats,
  settings,
  webhooks,
  tally,
  consent,
  suppression,
  privacy,
  templates,
  campaigns,
  messages,
  sandbox,
  notices,
  scripts,
  importing,
  auditLog,
  keys,
  people,
  adoption,
  backup,
  check,
  automations,
  packing,
  sharedFields,
  reports,
  // Last, as a move may take all the D1 calls that a run of the cron trigger has left.
  workspaces,
]
