// The tags that a field is limited to.

import type { FC } from 'hono/jsx'
import { MAX_TAG_IDS } from '../../../../crm/limits'
import { DRAWN, fingerprint } from '../../../form-values'
import type { View } from '../../../page'
import { useView } from '../../../page'
import { Icon } from '../../../ui/icon'
import { Picker } from '../../../ui/picker'

export type TagNames = Map<string, string>

/** A backup that was taken while the tag was being made or deleted can lack it. */
const GONE = 'a tag that is gone'

const FIELD = 'tag_ids:list'

export const Reach: FC<{ ids: string[]; names: TagNames }> = ({ ids, names }) => {
  if (ids.length === 0) return null
  if (!ids.some((id) => names.has(id)))
    return <small class="error">Shown for no one, since its tags are gone. Choose others under Edit.</small>
  return (
    <small>
      <Icon name="tag" /> Only for {ids.map((id) => names.get(id) ?? GONE).join(', ')}
    </small>
  )
}

/** Those that were chosen in a form which was refused. */
export function refusedTagIds({ failure }: View): string[] {
  return failure?.values.getAll(FIELD).map(String).filter(Boolean).slice(0, MAX_TAG_IDS) ?? []
}

/** Without a field, it is for a new one. */
export const ReachPicker: FC<{ id?: string; ids?: string[]; names: TagNames }> = ({ id = '', ids = [], names }) => {
  const view = useView()
  const chosen = view.failure?.id === id && view.failure.values.has(FIELD) ? refusedTagIds(view) : ids
  return (
    <>
      <Picker
        name="tag_ids"
        label="Only for contacts tagged"
        of="tags"
        isMany
        chosen={chosen.map((each) => ({ id: each, name: names.get(each) ?? GONE }))}
        hint="Leave this empty for everyone. A contact who loses the tag keeps their value."
      />
      <input type="hidden" name={DRAWN + FIELD} value={fingerprint(ids)} />
    </>
  )
}
