import type { Tag } from '#types/crm/tags/schemas'
import type { Page } from '#types/platform/pages'
import { call } from './api'

export async function findTags(search: string, limit: number): Promise<Tag[]> {
  return (
    await call<Page<Tag>>('GET', `/tags?${new URLSearchParams({ search, limit: String(limit), total: 'false' })}`)
  ).data
}

export async function tagNamed(name: string): Promise<Tag | undefined> {
  return (await call<Page<Tag>>('GET', `/tags?${new URLSearchParams({ name })}`)).data[0]
}
