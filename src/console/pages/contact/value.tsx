// A labelled value of the record, and the form that changes it where it stands.
import type { Child, FC, PropsWithChildren } from 'hono/jsx'
import { CHANGED_MEANWHILE } from '../../../crm/contacts/unchanged'
import { may, useView } from '../../page'
import { Field, type FieldProps, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'

type ValueProps = PropsWithChildren<{
  action: string
  field: FieldProps & Required<Pick<FieldProps, 'as'>>
  /** A further field. With one, only the button saves. */
  also?: Child
  blame?: string | undefined
  isFolded?: boolean
}>

/** The children show the value. */
export const Value: FC<ValueProps> = ({ action, field, also, blame = field.name, isFolded, children }) => {
  const view = useView()
  const name = `${field.name}:${field.as}`
  const failure = view.failure?.action === action && view.failure.values.has(name) ? view.failure : undefined
  const isConflict = failure?.issues.some(({ reason }) => reason === CHANGED_MEANWHILE) ?? false
  const isEmpty = [children].flat().every((child) => !child)
  const canChange = may(view, action)
  return (
    <div
      class={isFolded && !failure ? 'value folded' : 'value'}
      data-part={field.name}
      data-open={failure && ''}
      data-asks={isConflict || also ? '' : undefined}
      data-conflict={isConflict ? '' : undefined}
    >
      <dt>{field.label}</dt>
      <dd>
        <div class="shown">
          <span class="shown-value">{isEmpty ? <span class="quiet">{canChange ? 'Add…' : '–'}</span> : children}</span>
          {canChange && (
            <button type="button" class="change" aria-label={`Change ${field.label}`}>
              <Icon name="edit" />
            </button>
          )}
        </div>
        <Form
          action={action}
          holds={name}
          submit={isConflict ? 'Save mine' : 'Save'}
          blame={blame}
          onlyChanges
          beside={<button type="reset">{isConflict ? 'Keep theirs' : 'Cancel'}</button>}
        >
          <Field {...field} isLabelHidden />
          {also}
        </Form>
      </dd>
    </div>
  )
}
