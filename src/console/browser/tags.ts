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

/** The tag of exactly this name comes first, however many others hold it in theirs. */
export async function offeredTags(text: string, limit: number): Promise<{ tags: Tag[]; hasExact: boolean }> {
  // Text that can be no tag's name is refused there, and is still worth a search.
  const [same, found] = await Promise.all([
    text ? tagNamed(text).catch(() => undefined) : undefined,
    findTags(text, limit),
  ])
  return { tags: same ? [same, ...found.filter(({ id }) => id !== same.id)] : found, hasExact: same !== undefined }
}

const [MOST_ASKED_SINGLY, PAGE_SIZE] = [12, 500]

const known = new Map<string, Tag>()

/** One that has been deleted is missing from the answer. */
export async function tagsById(ids: string[]): Promise<Map<string, Tag>> {
  const missing = (): string[] => ids.filter((id) => !known.has(id))
  for (let more: string | null = ''; more !== null && missing().length > MOST_ASKED_SINGLY; ) {
    const { data, nextCursor }: Page<Tag> = await call('GET', `/tags?limit=${PAGE_SIZE}&total=false${more}`)
    for (const tag of data) known.set(tag.id, tag)
    more = nextCursor && `&cursor=${nextCursor}`
  }
  const ask = async (id: string): Promise<unknown> =>
    known.set(id, await call('GET', `/tags/${encodeURIComponent(id)}`))
  await Promise.allSettled(missing().map(ask))
  return known
}
