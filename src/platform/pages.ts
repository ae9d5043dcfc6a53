// A cursor holds the position of a page's last row, not its id, so it outlives that row.
import { z } from '@hono/zod-openapi'
import { invalid } from './errors'
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from './limits'
import { QueryBoolean } from './schemas'

/** A query parameter from 1 to `maximum`. */
export function wholeNumber(
  maximum: number,
  fallback: number,
  description: string,
): z.ZodDefault<z.ZodType<number, string>> {
  const rule = `Expected a whole number from 1 to ${maximum}`
  return z
    .string()
    .regex(/^\d+$/, rule)
    .transform(Number)
    .pipe(z.number().min(1, rule).max(maximum, rule))
    .default(fallback)
    .openapi({ type: 'integer', minimum: 1, maximum, default: fallback, description })
}

export const PageQuery = z.strictObject({
  limit: wholeNumber(MAX_PAGE_SIZE, DEFAULT_PAGE_SIZE, 'Rows on a page.'),
  cursor: z.string().optional().openapi({ description: 'The `nextCursor` of the page before.' }),
  total: QueryBoolean.default(true).openapi({ description: '`false` skips the count.' }),
})

export type PageQuery = z.infer<typeof PageQuery>

export type Page<Item> = { data: Item[]; nextCursor: string | null; total: number | null }

export function pageShape<Item extends z.ZodType>(
  item: Item,
): { data: z.ZodArray<Item>; nextCursor: z.ZodType<string | null>; total: z.ZodType<number | null> } {
  return {
    data: z.array(item),
    nextCursor: z.string().nullable().openapi({ description: 'Null on the last page.' }),
    total: z.int().nullable().openapi({ description: 'Exact. Null with `total=false`.' }),
  }
}

export function pageOf<Item extends z.ZodType>(item: Item): z.ZodType<Page<z.infer<Item>>> {
  return z.object(pageShape(item))
}

/** The cursors of one list in one order. */
export class Cursors<Position> {
  constructor(
    private readonly order: string,
    private readonly position: z.ZodType<Position>,
  ) {}

  write(position: Position | undefined): string | null {
    if (position === undefined) return null
    const bytes = new TextEncoder().encode(JSON.stringify([this.order, position]))
    return bytes.toBase64({ alphabet: 'base64url', omitPadding: true })
  }

  /** The answer for `limit + 1` rows as a repository has found them. */
  page<Row, Item>(
    found: { rows: Row[]; total: number | null },
    limit: number,
    positionOf: (row: Row) => Position,
    present: (row: Row) => Item,
  ): Page<Item> {
    const { rows, last } = cutPage(found.rows, limit)
    return { data: rows.map(present), nextCursor: this.write(last && positionOf(last)), total: found.total }
  }

  read(cursor: string | undefined): Position | undefined {
    if (cursor === undefined) return undefined
    try {
      const bytes = Uint8Array.fromBase64(cursor, { alphabet: 'base64url' })
      const [order, position] = JSON.parse(new TextDecoder().decode(bytes))
      return order === this.order ? this.position.parse(position) : refuseCursor()
    } catch {
      return refuseCursor()
    }
  }
}

function refuseCursor(): never {
  throw invalid({ path: 'cursor', message: 'Not a cursor of this list and sort. Pass nextCursor unchanged' })
}

/** Splits `limit + 1` rows into the page and, where another page follows, the row it follows. */
export function cutPage<Row>(rows: Row[], limit: number): { rows: Row[]; last: Row | undefined } {
  return { rows: rows.slice(0, limit), last: rows.length > limit ? rows[limit - 1] : undefined }
}
