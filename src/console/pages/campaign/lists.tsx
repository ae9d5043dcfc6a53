// What the lists of campaigns and of templates share.

import type { FC } from 'hono/jsx'
import { MAX_SEARCH_LENGTH } from '../../../crm/limits'
import { NameQuery } from '../../../crm/name-query'
import type { View } from '../../page'
import { pageIn, parse, useView } from '../../page'
import { Icon } from '../../ui/icon'
import { SubTabs } from './links'

export function listQueryIn(view: View): NameQuery {
  const { search } = parse(NameQuery, { search: view.url.searchParams.get('search')?.trim() || undefined })
  return { ...pageIn(view), total: false, search }
}

export const ListHead: FC<{ of: string; search: string | undefined; isEmpty: boolean }> = ({ of, search, isEmpty }) => (
  <div class="heading">
    <SubTabs
      label="Campaigns and templates"
      tabs={{ '/campaigns': 'Campaigns', '/campaigns/templates': 'Templates' }}
    />
    {(search || !isEmpty) && (
      <form class="row find-row">
        <input
          type="search"
          name="search"
          value={search}
          aria-label={`Search ${of}`}
          placeholder={`Search ${of}`}
          maxlength={MAX_SEARCH_LENGTH}
        />
        <button type="submit">Find</button>
      </form>
    )}
  </div>
)

export const NewLink: FC<{ to: string; label: string }> = ({ to, label }) => {
  const { base, role } = useView()
  return role === 'viewer' ? null : (
    <a class="button primary" href={base + to}>
      <Icon name="add" /> {label}
    </a>
  )
}
