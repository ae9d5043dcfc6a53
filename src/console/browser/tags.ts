import type { Tag } from '#types/crm/tags/schemas'
import type { Page } from '#types/platform/pages'
import { call } from './api'

/** Those that start with the text come first. */
export async function findTags(search: string, limit: number): Promise<Tag[]> {
  const { data } = await call<Page<Tag>>(
    'GET',
    `/tags?${new URLSearchParams({ search, limit: String(limit), total: 'false' })}`,
  )
  const starts = ({ name }: Tag): number => Number(name.toLowerCase().startsWith(search.toLowerCase()))
  return data.sort((a, b) => starts(b) - starts(a))
}

export async function tagNamed(name: string): Promise<Tag | undefined> {
  return (await call<Page<Tag>>('GET', `/tags?${new URLSearchParams({ name })}`)).data[0]
}
