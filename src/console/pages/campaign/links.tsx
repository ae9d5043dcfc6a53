// The ways between the pages of mail.

import type { FC } from 'hono/jsx'
import { useView } from '../../page'

export const BRAND_PATH = '/settings/mail/brand'

export const BrandLink: FC = () => {
  const { base, role } = useView()
  return role === 'admin' ? <a href={base + BRAND_PATH}>Logo, colour and footer</a> : null
}

/** `tabs` has each one's label by its path. */
export const SubTabs: FC<{ label: string; tabs: Record<string, string> }> = ({ label, tabs }) => {
  const { base, url } = useView()
  return (
    <nav class="sub-tabs" aria-label={label}>
      {Object.entries(tabs).map(([path, words]) => (
        <a href={base + path} aria-current={url.pathname === base + path ? 'page' : undefined}>
          {words}
        </a>
      ))}
    </nav>
  )
}

/** This page with some parameters changed. An empty one is left out. */
export function withQuery(url: URL, changes: Record<string, string>): string {
  const query = Object.entries({ ...Object.fromEntries(url.searchParams), ...changes })
  return `?${new URLSearchParams(query.filter(([, value]) => value))}`
}
