// The operator's fields, for a user whom the operator lets define them.

import type { FC } from 'hono/jsx'
import type { Scope } from '../../../../book/scope'
import type { SharedField } from '../../../../crm/fields/shared/adopt'
import { hasRight, lacksRight, requireRight } from '../../../../directory/users/rights-repository'
import type { SharedFieldList } from '../../../../operations/shared-fields/schemas'
import { NewSharedField } from '../../../../operations/shared-fields/schemas'
import { changeSharedFields, getSharedFields } from '../../../../operations/shared-fields/service'
import { invalid, isFinal, TagbookError } from '../../../../platform/errors'
import type { Page } from '../../../page'
import { action, command } from '../../../page'
import { Drawer, Field, Form } from '../../../ui/form'
import { Icon } from '../../../ui/icon'
import { Empty, Panel } from '../../../ui/parts'
import { count, issuesIn } from '../../../words'
import { Advanced } from '../advanced'
import { Rows } from '../rows'
import { settings } from '../tabs'
import { FieldBasics, KeyField, KeyNote, NewFieldBasics, Summary, withoutStrayOptions } from './parts'

type Listed = SharedFieldList['fields'][number]

async function change(scope: Scope, edit: (current: SharedField[]) => NewSharedField[]): Promise<void> {
  await requireRight(scope, 'can_share_fields')
  try {
    await changeSharedFields(scope.storage, edit)
  } catch (error) {
    // The form is about one field, and knows its parts without their place in the list.
    const issues = isFinal(error) ? issuesIn(error.details) : []
    throw issues.length > 0
      ? invalid(issues.map((issue) => ({ ...issue, path: issue.path.replace(/^fields\.\d+\./, '') })))
      : error
  }
}

function edited(fields: SharedField[], key: string, changes: Partial<NewSharedField>): NewSharedField[] {
  if (!fields.some((field) => field.key === key)) throw new TagbookError('NOT_FOUND', 'This field has been deleted.')
  return fields.map((field) => (field.key === key ? { ...field, ...changes } : field))
}

export const sharedFieldsPage: Page = {
  path: '/settings/shared-fields',
  role: 'admin',
  actions: {
    create: action(
      'admin',
      NewSharedField,
      (scope, input) => change(scope, (fields) => [...fields, withoutStrayOptions(input)]),
      'Field created.',
    ),
    save: action(
      'admin',
      NewSharedField.pick({ label: true, options: true, show_in_table: true }),
      (scope, input, key) => change(scope, (fields) => edited(fields, key, input)),
      'Saved.',
    ),
    delete: command(
      'admin',
      (scope, key) => change(scope, (fields) => fields.filter((field) => field.key !== key)),
      'Field deleted.',
    ),
  },
  async render({ scope, base }) {
    const title = 'Fields for every workspace'
    const back = (
      <a class="button" href={`${base}/settings`}>
        <Icon name="back" /> This workspace's fields
      </a>
    )
    if (!(await hasRight(scope.storage.directory, scope.actor.id, 'can_share_fields')))
      return settings(
        <Empty icon="lock" title={title} action={back}>
          {lacksRight('can_share_fields').message}
        </Empty>,
        '',
      )
    const { fields, pending_workspaces } = await getSharedFields(scope.storage)
    const rows = fields.map((field) => ({
      id: field.key,
      name: field.label,
      content: <Summary field={field} notes={<Withheld {...field} />} />,
      buttons: <Buttons {...field} />,
    }))
    const create = (
      <Drawer label="New field" title="New field for every workspace" action="create" isPrimary>
        <Form action="create" submit="Create">
          <NewFieldBasics />
          <Advanced>
            <KeyField />
          </Advanced>
        </Form>
      </Drawer>
    )
    return settings(
      <Panel
        title={title}
        tools={
          <>
            {back}
            {rows.length > 0 && create}
          </>
        }
      >
        {pending_workspaces > 0 && (
          <p class="banner">
            The last change is still on its way to {count(pending_workspaces, 'workspace')}. You need not wait.
          </p>
        )}
        {rows.length > 0 ? (
          <>
            <p class="quiet">Every workspace gets these, also those made later. Their admins cannot change them.</p>
            <Rows label={title} rows={rows} />
          </>
        ) : (
          <Empty icon="workspace" title="Have every workspace keep the same things" action={create}>
            A field that you make here appears in every workspace, also in those made later.
          </Empty>
        )}
      </Panel>,
      '',
    )
  },
}

const Withheld: FC<Listed> = ({ withheld_count }) =>
  withheld_count === 0 ? null : (
    <small>
      <Icon name="info" /> Left out of {count(withheld_count, 'workspace')}, where its key is taken or there is no room
    </small>
  )

const Buttons: FC<Listed> = (field) => (
  <>
    <Drawer label="Edit" title={field.label} action="save" id={field.key}>
      <Form action="save" id={field.key} submit="Save" onlyChanges>
        <FieldBasics
          field={field}
          hint="One on each line. An option that you take out stays in the workspaces that use it."
        />
        <Field name="show_in_table" label="Show in the table" type="checkbox" value={field.show_in_table} />
        <Advanced>
          <KeyNote name={field.key} />
        </Advanced>
      </Form>
    </Drawer>
    <Form
      action="delete"
      id={field.key}
      submit="Delete"
      look="danger"
      confirm={`Take “${field.label}” out of every workspace? One that uses it keeps it, with its values, as a field of its own.`}
    />
  </>
)
