import { type Key, NewKey } from '../../../directory/keys/schemas'
import { createKey, listKeys, revokeKey } from '../../../directory/keys/service'
import { action, command, type Page, pageIn } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Empty, Panel, Secret, Table, When } from '../../ui/parts'
import { label } from '../../words'
import { RoleField } from './role-field'
import { settings } from './tabs'

export const keysPage: Page = {
  path: '/settings/keys',
  role: 'admin',
  actions: {
    create: action('admin', NewKey, createKey, ({ key }) => ({ show: <Secret name="key" value={key} /> })),
    revoke: command('admin', revokeKey, 'Key revoked.'),
  },
  async render(view) {
    const { data, nextCursor } = await listKeys(view.scope, pageIn(view))
    const columns = {
      Key: ({ name }: Key) => name,
      'Starts with': ({ prefix }: Key) => <code>{prefix}</code>,
      Role: ({ role }: Key) => label(role),
      'Made by': ({ created_by }: Key) => (created_by ? (created_by.name ?? 'the operator') : 'not recorded'),
      Created: ({ created_at }: Key) => <When at={created_at} />,
      '': ({ id, name }: Key) => (
        <Form
          action="revoke"
          id={id}
          submit="Revoke"
          look="danger"
          confirm={`Revoke the key “${name}”? Programs that use it stop working at once.`}
        />
      ),
    }
    const create = (
      <Drawer label="New key" action="create" isPrimary>
        <Form action="create" submit="Create">
          <Field name="name" label="Name" isRequired hint="What will use it, such as Sign-up form." />
          <RoleField />
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="API keys" tools={data.length > 0 && create}>
        <Table
          label="Keys"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={
            <Empty icon="key" title="Let another program use these contacts" action={create}>
              Your website or a script needs a key. Make one for each, so that you can revoke it alone.
            </Empty>
          }
        />
      </Panel>,
    )
  },
}
