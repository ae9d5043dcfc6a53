import type { Child, FC } from 'hono/jsx'
import { hasRole, type Role } from '../../../directory/keys/schemas'
import { type Screen, useView } from '../../page'

const TABS: [path: string, label: string, role: Role][] = [
  ['', 'Fields', 'viewer'],
  ['/stages', 'Stages', 'viewer'],
  ['/categories', 'Categories', 'viewer'],
  ['/addresses', 'Addresses', 'admin'],
  ['/people', 'People', 'admin'],
  ['/keys', 'Keys', 'admin'],
  ['/webhooks', 'Webhooks', 'admin'],
  ['/mail', 'Mail', 'admin'],
  ['/time-zone', 'Time zone', 'admin'],
  ['/audit', 'Audit log', 'viewer'],
]

export function settings(body: Child): Screen {
  return {
    title: 'Settings',
    body: (
      <>
        <Tabs />
        {body}
      </>
    ),
  }
}

const Tabs: FC = () => {
  const { base, url, role } = useView()
  const current = /^\/[^/]*/.exec(url.pathname.slice(`${base}/settings`.length))?.[0] ?? ''
  return (
    <nav class="tabs" aria-label="Settings">
      {TABS.filter(([, , needed]) => hasRole(role, needed)).map(([path, label]) => (
        <a href={`${base}/settings${path}`} aria-current={path === current ? 'page' : undefined}>
          {label}
        </a>
      ))}
    </nav>
  )
}
