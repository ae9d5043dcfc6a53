import { z } from '@hono/zod-openapi'
import { Id, ignored, Name, Time, text } from '../../platform/schemas'
import { Filter } from '../contacts/filter/schemas'
import { MAX_CONDITION_LENGTH } from '../contacts/limits'
import { MAX_CHOSEN_COLUMNS } from '../limits'
import { MAX_COLUMN_WIDTH } from './limits'

const FieldName = text(MAX_CONDITION_LENGTH)

const Column = z.strictObject({
  id: FieldName.openapi({ description: "`name`, a contact's field, or `custom_fields.` and a key.", example: 'email' }),
  width: z.int().min(1).max(MAX_COLUMN_WIDTH).optional().openapi({ description: 'In pixels.' }),
})

const shape = {
  name: Name.openapi({ example: 'To call back' }),
  is_shared: z
    .boolean()
    .openapi({ description: 'Everyone in the workspace sees it. Otherwise only one signed-in user does.' }),
  filter: Filter,
  sort: FieldName.nullable().openapi({ description: 'As `GET /api/contacts` takes it.' }),
  group_by: FieldName.nullable().openapi({ description: '`stage`, `tag`, or the key of a select field.' }),
  columns: z
    .array(Column)
    .max(MAX_CHOSEN_COLUMNS)
    .openapi({ description: 'In order. With none, the usual ones show.' }),
}

export const NewView = z.strictObject(shape).partial().required({ name: true }).openapi('NewView')

export const ViewUpdate = z
  .strictObject({ ...z.object(shape).partial().shape, ...ignored('id', 'created_at', 'updated_at') })
  .openapi('ViewUpdate')

export const View = z.object({ id: Id, ...shape, created_at: Time, updated_at: Time }).openapi('View')

export const Views = z.object({ data: z.array(View) }).openapi('Views')

export type NewView = z.infer<typeof NewView>
export type ViewUpdate = z.infer<typeof ViewUpdate>
export type View = z.infer<typeof View>
