import type { Child, FC } from 'hono/jsx'
import { hasRole, type Role } from '../../../directory/keys/schemas'
import { type Screen, useView } from '../../page'
import { Icon, type IconName } from '../../ui/icon'

const TABS: [path: string, label: string, icon: IconName, role: Role][] = [
  ['', 'Fields', 'field', 'viewer'],
  ['/stages', 'Stages', 'stage', 'viewer'],
  ['/categories', 'Categories', 'consent', 'viewer'],
  ['/mail', 'Mail', 'mail', 'admin'],
  ['/people', 'People', 'contacts', 'admin'],
  ['/general', 'Workspace', 'workspace', 'admin'],
  ['/keys', 'API keys', 'key', 'admin'],
  ['/webhooks', 'Webhooks', 'webhook', 'admin'],
  ['/audit', 'Audit log', 'audit', 'viewer'],
]

/** `tab` is the path of the tab to mark, where the page's own does not start with that. */
export function settings(body: Child, tab?: string): Screen {
  return {
    title: 'Settings',
    script: 'settings.js',
    body: (
      <>
        <Tabs tab={tab} />
        {body}
      </>
    ),
  }
}

const Tabs: FC<{ tab: string | undefined }> = ({ tab }) => {
  const { base, url, role } = useView()
  const current = tab ?? /^\/[^/]*/.exec(url.pathname.slice(`${base}/settings`.length))?.[0] ?? ''
  return (
    <nav class="tabs settings-tabs" aria-label="Settings">
      {TABS.filter(([, , , needed]) => hasRole(role, needed)).map(([path, label, icon]) => (
        <a href={`${base}/settings${path}`} aria-current={path === current ? 'page' : undefined}>
          <Icon name={icon} />
          {label}
        </a>
      ))}
    </nav>
  )
}
