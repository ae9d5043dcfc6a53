// What a script reads. A dry run reads the same.
import type { Scope } from '../../book/scope'
import { listContacts } from '../../crm/contacts/list'
import { getSegment, listSegments } from '../../crm/segments/service'
import { listTags } from '../../crm/tags/service'
import { conflict, TagbookError } from '../../platform/errors'
import { MAX_PAGE_SIZE } from '../../platform/limits'
import type { Page } from '../../platform/pages'
import { Id } from '../../platform/schemas'
import type * as ctx from '../ctx'
import { MAX_ANSWER_LENGTH } from '../limits'
import type { Finding } from './inputs'

const fits = (answer: unknown): boolean => JSON.stringify(answer).length <= MAX_ANSWER_LENGTH

/** A page that would not fit the script's memory is read again with fewer rows, and its cursor leads to the rest. */
export async function findContacts(scope: Scope, { filter, page, total }: Finding): Promise<ctx.Page> {
  for (let { limit } = page; ; limit = Math.ceil(limit / 4)) {
    const found = await listContacts(scope, {
      ...filter,
      sort: page.sort,
      cursor: page.cursor ?? undefined,
      limit,
      total,
    })
    if (limit === 1 || fits(found)) return found
  }
}

async function everyRow<Row>(
  read: (page: { limit: number; cursor: string | undefined; total: false }) => Promise<Page<Row>>,
): Promise<Row[]> {
  const rows: Row[] = []
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page: Page<Row> = await read({ limit: MAX_PAGE_SIZE, cursor, total: false })
    rows.push(...page.data)
    if (!fits(rows)) throw new TagbookError('PAYLOAD_TOO_LARGE', 'There are too many to read at once. Ask for one.')
    cursor = page.nextCursor
  }
  return rows
}

export function allTags(scope: Scope): Promise<ctx.Tag[]> {
  return everyRow((page) => listTags(scope, page))
}

export async function tagNamed(scope: Scope, name: string): Promise<ctx.Tag | null> {
  return (await listTags(scope, { name, limit: 1, total: false })).data[0] ?? null
}

export async function segmentCalled(scope: Scope, nameOrId: string): Promise<ctx.Segment> {
  const id = Id.safeParse(nameOrId).data
  if (id) return getSegment(scope, id)
  const alike = await everyRow((page) => listSegments(scope, { ...page, search: nameOrId }))
  const [segment, other] = alike.filter(({ name }) => name.toLowerCase() === nameOrId.toLowerCase())
  if (!segment) throw new TagbookError('NOT_FOUND', `This workspace has no segment “${nameOrId}”.`)
  if (other) throw conflict(`Several segments are called “${nameOrId}”. Give the id of one.`)
  return segment
}
