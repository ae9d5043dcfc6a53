import type { Category, Layout, Stage } from '../../book/definitions'
import type { BuiltIn, NamedField } from '../../book/field-values'
import { BUILT_IN, builtInField, DATE_VERSION } from '../../book/field-values'
import type { Aspects } from '../../book/index/aspects'
import { aspectOfCustom, aspectsOf } from '../../book/index/aspects'
import { advised, invalid } from '../../platform/errors'
import { foldCase } from '../../platform/text/fold'

/** They mean something else in a segment or a template, so no custom field can be defined under them. */
export const RESERVED_KEYS = [...Object.keys(BUILT_IN), 'id', 'tag', 'tags', 'consent', 'unsubscribe']

const isBuiltIn = (name: string): name is BuiltIn => Object.hasOwn(BUILT_IN, name)

const keyIn = (name: string): string => name.replace(/^custom_fields\./, '')

/** A built-in field, or a defined one by `KEY` or `custom_fields.KEY`. */
export function fieldNamed({ fields }: Layout, name: string): NamedField | undefined {
  if (isBuiltIn(name)) return builtInField(name)
  const field = fields.find(({ key }) => key === keyIn(name))
  if (!field) return undefined
  const { key, type, options } = field
  return { key, type, options, ...(type === 'date' && { version: DATE_VERSION }) }
}

/** That of the field which `fieldNamed` would find, for when the layout is still to be read. */
export function aspectOfName(name: string): Aspects {
  return isBuiltIn(name) ? aspectsOf(name) : aspectOfCustom(keyIn(name))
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
