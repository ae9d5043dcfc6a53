// Moving one field or stage. A move names its neighbour, so it still makes sense after a colleague's change to the list.

import { fieldsDocument } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { notFound, TagbookError } from '../../platform/errors'
import { touched } from './changes'
import { recordEvent } from './events'
import { editStages } from './stages'

/** Without `next`, or where that is gone, the item goes last. */
function moved<Item>(items: Item[], item: Item, next: Item | undefined): Item[] {
  if (item === next) return items
  const others = items.filter((other) => other !== item)
  return others.toSpliced(next === undefined ? others.length : others.indexOf(next), 0, item)
}

export async function moveField(scope: Scope, id: string, beforeId: string | undefined): Promise<void> {
  await fieldsDocument.change(scope, (content) => {
    const [field, next] = [id, beforeId].map((wanted) => content.fields.find((each) => each.id === wanted))
    if (!field) throw notFound('field', id)
    const fields = moved(content.fields, field, next).map((each, i) => touched(each, { order: i + 1 }))
    const event = recordEvent(scope, 'field.updated', [id], { key: field.key, changed: ['order'] })
    return { content: { ...content, fields }, alongside: [event] }
  })
}

export async function moveStage(scope: Scope, name: string, beforeName: string | undefined): Promise<void> {
  await editStages(scope, (stages) => {
    const [stage, next] = [name, beforeName].map((wanted) => stages.find((each) => each === wanted))
    if (stage === undefined) throw new TagbookError('NOT_FOUND', `This workspace has no stage "${name}".`)
    return moved(stages, stage, next)
  })
}
