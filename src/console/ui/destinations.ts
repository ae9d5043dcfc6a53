import type { Role } from '../../directory/keys/schemas'
import type { IconName } from './icon'

/** With a `setting`, it is in the side bar only where the operator has turned that on. */
export type Destination = { path: string; label: string; icon: IconName; role?: Role; setting?: 'SCRIPTS' }

/** The side bar. */
export const SECTIONS: Destination[] = [
  { path: '', label: 'Dashboard', icon: 'dashboard' },
  { path: '/contacts', label: 'Contacts', icon: 'contacts' },
  { path: '/tags', label: 'Tags', icon: 'tag' },
  { path: '/segments', label: 'Segments', icon: 'segment' },
  { path: '/campaigns', label: 'Campaigns', icon: 'campaign' },
  { path: '/automations', label: 'Automations', icon: 'automation' },
  { path: '/scripts', label: 'Scripts', icon: 'code', role: 'admin', setting: 'SCRIPTS' },
  { path: '/sandbox', label: 'Sandbox', icon: 'sandbox', role: 'member' },
  { path: '/reports', label: 'Reports', icon: 'report' },
  { path: '/imports', label: 'Import', icon: 'import' },
  { path: '/settings', label: 'Settings', icon: 'settings' },
  { path: '/manual', label: 'Manual', icon: 'manual' },
]

export const SETTINGS_TABS: Destination[] = [
  { path: '/settings', label: 'Fields', icon: 'field' },
  { path: '/settings/stages', label: 'Stages', icon: 'stage' },
  { path: '/settings/categories', label: 'Categories', icon: 'consent' },
  { path: '/settings/mail', label: 'Mail', icon: 'mail', role: 'admin' },
  { path: '/settings/people', label: 'People', icon: 'contacts', role: 'admin' },
  { path: '/settings/general', label: 'Workspace', icon: 'workspace', role: 'admin' },
  { path: '/settings/keys', label: 'API keys', icon: 'key', role: 'admin' },
  { path: '/settings/webhooks', label: 'Webhooks', icon: 'webhook', role: 'admin' },
  { path: '/settings/audit', label: 'Audit log', icon: 'audit' },
]

/** What Ctrl+K finds besides. */
export const FURTHER_PAGES: Destination[] = [
  ...SETTINGS_TABS.map((tab) => ({ ...tab, label: `Settings: ${tab.label}` })),
  { path: '/contacts/duplicates', label: 'Duplicates', icon: 'duplicates' },
  { path: '/segments/new', label: 'New segment', icon: 'add', role: 'member' },
  { path: '/campaigns/new', label: 'New campaign', icon: 'add', role: 'member' },
  { path: '/automations/new/edit', label: 'New automation', icon: 'add', role: 'admin' },
  { path: '/campaigns/templates', label: 'Templates', icon: 'template' },
  { path: '/settings/mail/brand', label: 'Logo, colour and footer', icon: 'colour', role: 'admin' },
]
