// What an event is about, by the start of its type.

import type { IconName } from '../../../ui/icon'
import { label } from '../../../words'

export type Topic = { name: string; icon: IconName }

const TOPICS: Record<string, Topic> = {
  contact: { name: 'Contacts', icon: 'contact' },
  tag: { name: 'Tags', icon: 'tag' },
  interaction: { name: 'Timeline entries', icon: 'note' },
  consent: { name: 'Consent', icon: 'consent' },
  opt_outs: { name: 'Lists of opt-outs', icon: 'opt-out' },
  segment: { name: 'Segments', icon: 'segment' },
  view: { name: 'Saved views', icon: 'view' },
  campaign: { name: 'Campaigns', icon: 'campaign' },
  message: { name: 'Single messages', icon: 'mail' },
  template: { name: 'Templates', icon: 'template' },
  automation: { name: 'Automations', icon: 'automation' },
  script: { name: 'Scripts', icon: 'code' },
  sandbox: { name: 'The sandbox', icon: 'sandbox' },
  import: { name: 'Imports', icon: 'import' },
  export: { name: 'Exports', icon: 'download' },
  field: { name: 'Fields', icon: 'field' },
  stages: { name: 'Stages', icon: 'stage' },
  category: { name: 'Categories of mail', icon: 'consent' },
  member: { name: 'People', icon: 'contacts' },
  key: { name: 'API keys', icon: 'key' },
  webhook: { name: 'Webhooks', icon: 'webhook' },
  settings: { name: 'Settings', icon: 'settings' },
  workspace: { name: 'The workspace', icon: 'workspace' },
}

export const familyOf = (type: string): string => type.replace(/\..*/, '')

export function topicOf(type: string): Topic {
  const family = familyOf(type)
  return TOPICS[family] ?? { name: label(family), icon: 'info' }
}
