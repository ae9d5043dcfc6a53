import type { Child, FC } from 'hono/jsx'
import { hasRole } from '../../../directory/keys/schemas'
import { type Screen, useView } from '../../page'
import { SETTINGS_TABS } from '../../ui/destinations'
import { Icon } from '../../ui/icon'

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
      {SETTINGS_TABS.filter(({ role: needed = 'viewer' }) => hasRole(role, needed)).map(({ path, label, icon }) => (
        <a href={base + path} aria-current={path === `/settings${current}` ? 'page' : undefined}>
          <Icon name={icon} />
          {label}
        </a>
      ))}
    </nav>
  )
}
