// What a workspace has decided about its contacts: their fields, stages and categories of mail, whether they get avatars,
// and where their days begin. Nearly every request for contacts needs it, so it is read along with a call that is made anyway.

import { type SQL, sql } from 'drizzle-orm'
import { UTC } from '../platform/calendar'
import { only } from '../platform/db/sql'
import type { Category, Field, Layout, Stage } from './definitions'
import { Document } from './document'
import { requestPacking } from './index/columns/catalog'
import type { Scope } from './scope'

/**
 * How the operator's fields stand here. `released_ids` were the operator's, and are the workspace's own until the operator
 * defines them again. `withheld` has the keys of those that it did not get.
 */
type Sharing = { revision: number; released_ids: string[]; withheld: string[] }

/** `hidden` has the keys whose definition was deleted. */
export type FieldsContent = { fields: Field[]; hidden: string[]; sharing?: Sharing }

export const fieldsDocument = new Document<FieldsContent>(
  'fields',
  { fields: [], hidden: [] },
  requestPacking,
  (stored) => {
    for (const field of stored.fields) {
      field.tag_ids ??= []
      field.is_shared ??= false
    }
    return stored
  },
)

export const stagesDocument = new Document<{ stages: Stage[] }>(
  'stages',
  {
    stages: ['Joined', 'Onboarding', 'Active', 'Highly Active', 'Dormant', 'Churned'].map((name, number) => ({
      number,
      name,
      former: [],
    })),
  },
  requestPacking,
)

export const categoriesDocument = new Document<{ categories: Category[] }>(
  'categories',
  {
    categories: [
      { key: 'newsletter', name: 'Newsletter', description: null },
      { key: 'events', name: 'Events', description: null },
      { key: 'action-alerts', name: 'Action alerts', description: null },
    ],
  },
  requestPacking,
)

type Stored = {
  fields: string | null
  stages: string | null
  categories: string | null
  gravatar: number | null
  time_zone: string | null
  is_email_optional: number | null
}

const layouts = new WeakMap<Scope['db'], Layout>()

function selectLayout(scope: Scope): SQL<Stored> {
  return sql`
    SELECT max(iif(name = 'fields', content, NULL)) AS fields, max(iif(name = 'stages', content, NULL)) AS stages,
      max(iif(name = 'categories', content, NULL)) AS categories, max(iif(name = 'settings', content ->> 'gravatar', NULL)) AS gravatar,
      max(iif(name = 'settings', content ->> 'time_zone', NULL)) AS time_zone,
      max(iif(name = 'settings', content ->> 'is_email_optional', NULL)) AS is_email_optional
    FROM documents WHERE book = ${scope.book} AND name IN ('categories', 'fields', 'settings', 'stages')`
}

function keep(scope: Scope, rows: Stored[]): Layout {
  const { fields, stages, categories, gravatar, time_zone, is_email_optional } = only(rows)
  const layout = {
    ...fieldsDocument.parse(fields),
    ...stagesDocument.parse(stages),
    ...categoriesDocument.parse(categories),
    hasAvatars: gravatar === 1,
    timeZone: time_zone ?? UTC,
    isEmailOptional: is_email_optional === 1,
  }
  layouts.set(scope.db, layout)
  return layout
}

/** Has the layout read with the scope's next call, so that `layoutOf` needs none. */
export function expectLayout(scope: Scope, { afresh = false } = {}): void {
  if (afresh) layouts.delete(scope.db)
  if (!layouts.has(scope.db)) scope.db.readAlong(selectLayout(scope), (rows) => keep(scope, rows))
}

/** As it was when the scope last read it. */
export async function layoutOf(scope: Scope): Promise<Layout> {
  return layouts.get(scope.db) ?? keep(scope, await scope.db.all(selectLayout(scope)))
}

/** Undefined where the scope has not read it. */
export function knownLayout(scope: Scope): Layout | undefined {
  return layouts.get(scope.db)
}
