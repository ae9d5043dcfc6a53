import type { FC } from 'hono/jsx'
import type { Field as Definition, FieldType } from '../../../../book/definitions'
import { layoutOf } from '../../../../book/layout'
import { namesOfTags } from '../../../../crm/tags/service'
import { hasRight } from '../../../../directory/users/rights-repository'
import type { Page } from '../../../page'
import { Drawer, Field, Form } from '../../../ui/form'
import { Icon } from '../../../ui/icon'
import { Empty, Panel } from '../../../ui/parts'
import { DateOrderField, DecimalMarkField } from '../../../ui/spelling-fields'
import { Advanced } from '../advanced'
import { Rows } from '../rows'
import { settings } from '../tabs'
import { fieldActions } from './actions'
import { FieldBasics, KeyField, KeyNote, NewFieldBasics, Summary } from './parts'
import type { TagNames } from './reach'
import { Reach, ReachPicker, refusedTagIds } from './reach'

export const fieldsPage: Page = {
  path: '/settings',
  actions: fieldActions,
  async render(view) {
    const { scope, base, role } = view
    const [{ fields }, mayShare] = await Promise.all([
      layoutOf(scope),
      role === 'admin' && hasRight(scope.storage.directory, scope.actor.id, 'can_share_fields'),
    ])
    const names = await namesOfTags(scope, [...fields.flatMap(({ tag_ids }) => tag_ids), ...refusedTagIds(view)])
    const rows = fields.map((field) => ({
      id: field.id,
      name: field.label,
      content: <Summary field={field} notes={<Notes field={field} names={names} />} />,
      buttons: field.is_shared ? <SharedButtons {...field} /> : <OwnButtons field={field} names={names} />,
    }))
    const create = <NewField names={names} />
    const tools = (
      <>
        {mayShare && (
          <a class="button" href={`${base}/settings/shared-fields`}>
            <Icon name="workspace" /> For every workspace
          </a>
        )}
        {rows.length > 0 && create}
      </>
    )
    return settings(
      <Panel title="Fields" tools={tools}>
        {rows.length > 0 ? (
          <>
            <p class="quiet">What you keep about each contact, beyond their name, address and phone.</p>
            <Rows label="Fields" rows={rows} />
          </>
        ) : (
          <Empty icon="field" title="Keep more about each contact" action={role === 'admin' && create}>
            A field such as Skills or Birthday becomes a column in the table. You can filter by it, and use it in mail.
            {role !== 'admin' && ' An admin can add one.'}
          </Empty>
        )}
      </Panel>,
    )
  },
}

type Props = { field: Definition; names: TagNames }

const Notes: FC<Props> = ({ field, names }) => (
  <>
    <Reach ids={field.tag_ids} names={names} />
    {!field.show_in_table && <small>Not in the table</small>}
    {field.is_shared && (
      <small>
        <Icon name="lock" /> Set by the operator for every workspace
      </small>
    )}
  </>
)

const NewField: FC<{ names: TagNames }> = ({ names }) => (
  <Drawer label="New field" action="create" isPrimary>
    <Form action="create" submit="Create">
      <NewFieldBasics />
      <ReachPicker names={names} />
      <Advanced>
        <KeyField />
        <Conversion />
      </Advanced>
    </Form>
  </Drawer>
)

const OwnButtons: FC<Props> = ({ field, names }) => {
  const { id, key, label, type, options, tag_ids } = field
  return (
    <>
      {options.length > 0 && (
        <Drawer label="Rename an option" title={label} action="rename" id={id}>
          <Form action="rename" id={id} submit="Rename" blame="name">
            <Field name="renamed_from" label="Option" options={options} />
            <Field name="name" label="New name" isRequired hint="Its contacts, segments and campaigns follow." />
          </Form>
        </Drawer>
      )}
      <Drawer label="Edit" title={label} action="save" id={id}>
        <Form action="save" id={id} submit="Save" onlyChanges>
          <FieldBasics
            field={field}
            hint="One on each line. Contacts keep an option that you take out. To change its name, use Rename an option."
          />
          <ReachPicker id={id} ids={tag_ids} names={names} />
          <Field name="show_in_table" label="Show in the table" type="checkbox" value={field.show_in_table} />
          <Advanced>
            <KeyNote name={key} />
            <Conversion type={type} />
          </Advanced>
        </Form>
      </Drawer>
      <Form
        action="delete"
        id={id}
        submit="Delete"
        look="danger"
        confirm={`Hide “${label}” on every contact? Its values are kept, and come back if you make a field with the key ${key} again.`}
      />
    </>
  )
}

const SharedButtons: FC<Definition> = ({ id, key, label }) => (
  <Drawer label="Details" title={label} action="save" id={id}>
    <p>Whoever runs this Tagbook has set this field for every workspace. Only they can change or delete it.</p>
    <KeyNote name={key} />
  </Drawer>
)

const Conversion: FC<{ type?: FieldType }> = ({ type }) => (
  <>
    <Field
      name="convert"
      label="Convert the values that contacts already have"
      type="checkbox"
      hint="For a column that was imported earlier. A value that cannot be converted is kept."
    />
    {type === 'date' && <DateOrderField undecided="As the other values show" />}
    {type === 'number' && <DecimalMarkField undecided="As the other values show" />}
  </>
)
