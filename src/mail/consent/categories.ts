import { z } from '@hono/zod-openapi'
import type { Category } from '../../book/definitions'
import { requireNoObjection } from '../../book/feature'
import { categoriesDocument } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { duplicate, invalid, unlisted } from '../../platform/errors'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { recordEvent } from './events'
import { MAX_CATEGORIES } from './limits'
import type { CategoryUpdate, NewCategory } from './schemas'

const cursors = new Cursors('categories', z.string())

export async function listCategories(scope: Scope, page: PageQuery): Promise<Page<Category>> {
  const [after = '', { categories }] = [cursors.read(page.cursor), await categoriesDocument.read(scope)]
  const rows = categories.filter(({ key }) => key > after).sort((a, b) => (a.key < b.key ? -1 : 1))
  return cursors.page(
    { rows, total: page.total ? categories.length : null },
    page.limit,
    ({ key }) => key,
    (category) => category,
  )
}

export async function getCategory(scope: Scope, key: string): Promise<Category> {
  return pick((await categoriesDocument.read(scope)).categories, key)
}

export async function createCategory(scope: Scope, { key, name, description = null }: NewCategory): Promise<Category> {
  const category = { key, name, description }
  scope.storage.noteForRepeat(key)
  await change(scope, 'created', key, (categories) => {
    if (categories.some((each) => each.key === key))
      throw duplicate(`This workspace already has the category "${key}".`, key)
    if (categories.length < MAX_CATEGORIES) return [...categories, category]
    throw invalid({ path: '', message: `A workspace can have ${MAX_CATEGORIES} categories. Delete one first` })
  })
  return category
}

export async function updateCategory(scope: Scope, key: string, update: CategoryUpdate): Promise<Category> {
  if ((update.key ?? key) !== key) throw invalid({ path: 'key', message: 'Cannot change' })
  const saved = await change(scope, 'updated', key, (categories) => {
    const before = pick(categories, key)
    const { name = before.name, description = before.description } = update
    return categories.map((each) => (each === before ? { key, name, description } : each))
  })
  return pick(saved, key)
}

/** People's choices are kept, and hold again for a new category with the same key. */
export async function deleteCategory(scope: Scope, key: string): Promise<void> {
  await change(scope, 'deleted', key, (categories) =>
    categories.toSpliced(categories.indexOf(pick(categories, key)), 1),
  )
}

async function change(
  scope: Scope,
  event: 'created' | 'updated' | 'deleted',
  key: string,
  edit: (categories: Category[]) => Category[],
): Promise<Category[]> {
  const saved = await categoriesDocument.change(scope, async ({ categories }) => {
    const content = { categories: edit(categories) }
    if (event === 'deleted') await requireNoObjection(scope, { layout: content })
    return { content, alongside: [recordEvent(scope, `category.${event}`, [scope.workspaceId], { key })] }
  })
  return saved.categories
}

function pick(categories: Category[], key: string): Category {
  const category = categories.find((each) => each.key === key)
  if (category) return category
  throw unlisted(`This workspace has no category "${key}".`, 'GET /api/categories lists those it has.')
}
