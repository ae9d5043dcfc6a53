import type { FC } from 'hono/jsx'
import { Field } from './form'

/** browser/tag-picker.ts offers tags under it, and sets `is_new` where creating one was chosen. */
export const TagField: FC<{ isLabelHidden?: boolean }> = ({ isLabelHidden = false }) => (
  <div class="tag-field">
    <Field name="name" label="Tag" isRequired isLabelHidden={isLabelHidden} />
    <input type="hidden" name="is_new:boolean" />
  </div>
)
