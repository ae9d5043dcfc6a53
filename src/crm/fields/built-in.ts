import type { Category, FieldType, Layout, Stage } from '../../book/definitions'
import { advised, invalid } from '../../platform/errors'
import { foldCase } from '../../platform/text/fold'

/** The columns of a contact that a segment can test and a list can sort by. */
export const BUILT_IN = {
  email: 'email',
  first_name: 'text',
  last_name: 'text',
  phone: 'text',
  company: 'text',
  notes: 'text',
  is_unsubscribed: 'boolean',
  stage: 'stage',
  created_at: 'time',
  updated_at: 'time',
  last_interaction_at: 'time',
} as const

export type BuiltIn = keyof typeof BUILT_IN

/** They mean something else in a segment or a template, so no custom field can be defined under them. */
export const RESERVED_KEYS = [...Object.keys(BUILT_IN), 'id', 'tag', 'tags', 'consent', 'unsubscribe']

export type NamedField =
  | { column: BuiltIn; type: (typeof BUILT_IN)[BuiltIn]; options: string[] }
  | { key: string; type: FieldType; options: string[] }

const isBuiltIn = (name: string): name is BuiltIn => Object.hasOwn(BUILT_IN, name)

/** A built-in field, or a defined one by `KEY` or `custom_fields.KEY`. */
export function fieldNamed({ fields }: Layout, name: string): NamedField | undefined {
  if (isBuiltIn(name)) return { column: name, type: BUILT_IN[name], options: [] }
  const field = fields.find(({ key }) => key === name.replace(/^custom_fields\./, ''))
  return field && { key: field.key, type: field.type, options: field.options }
}

export const NO_SUCH_FIELD = advised(
  'unknown_field',
  'Neither a built-in field nor a defined one.',
  'GET /api/fields lists those, and POST defines one',
)

export function findStage(stages: Stage[], name: string): Stage | undefined {
  const isNamed = (each: string): boolean => foldCase(each) === foldCase(name.trim())
  return stages.find((stage) => isNamed(stage.name)) ?? stages.find((stage) => stage.former.some(isNamed))
}

export function stageNamed({ stages }: Layout, name: string, path = 'stage'): Stage {
  const stage = findStage(stages, name)
  if (stage) return stage
  throw invalid({
    path,
    message: `Expected one of the workspace's stages: ${stages.map((each) => each.name).join(', ')}`,
  })
}

export function categoryNamed({ categories }: Layout, key: string, path = 'category'): Category {
  const category = categories.find((each) => each.key === key)
  if (category) return category
  throw invalid({
    path,
    message: `Expected one of the workspace's categories: ${categories.map((each) => each.key).join(', ')}`,
  })
}
