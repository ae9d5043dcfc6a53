import type { FC } from 'hono/jsx'
import { ROLES, type Role } from '../../../directory/keys/schemas'
import { Field } from '../../ui/form'
import { label } from '../../words'

export const RoleField: FC<{ value?: Role }> = ({ value = 'member' }) => (
  <Field
    name="role"
    label="Role"
    value={value}
    options={ROLES.map((role) => [role, label(role)])}
    hint="A viewer reads. A member also edits. An admin also sends mail and changes settings."
  />
)
