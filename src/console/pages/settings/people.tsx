import { z } from '@hono/zod-openapi'
import type { FC } from 'hono/jsx'
import { type Member, MemberUpdate, NewMember } from '../../../directory/users/schemas'
import { hasGoogle } from '../../../operations/people/google'
import { inviteMember, listMembers, lockedOut, removeMember, updateMember } from '../../../operations/people/service'
import { canMailLinks } from '../../../operations/people/sign-in'
import { action, type Page, pageIn, useView } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Avatar, Empty, Panel, Status, Table } from '../../ui/parts'
import { count, label } from '../../words'
import { RoleField } from './role-field'
import { settings } from './tabs'

function aboutKeys({ length }: string[]): string {
  return length === 0 ? '' : ` ${count(length, 'API key')} that they made will work until revoked under API keys.`
}

const WayIn: FC<{ email: string }> = ({ email }) => {
  const { base, scope } = useView()
  return (
    <p>
      {email} is a member, but{' '}
      {hasGoogle(scope.storage.env) ? 'can sign in only if that is a Google address' : 'cannot sign in yet'}: this
      Tagbook cannot mail sign-in links. Whoever runs it can make them a link with <code>tagbook sign-in</code>, or{' '}
      <a href={`${base}/manual/people#signing-in`}>set up sign-in mail</a>.
    </p>
  )
}

export const peoplePage: Page = {
  path: '/settings/people',
  role: 'admin',
  actions: {
    invite: action(
      'admin',
      NewMember,
      async (scope, input) => ({ ...(await inviteMember(scope, input)), isMailed: canMailLinks(scope.storage.env) }),
      ({ email, isMailed }) => (isMailed ? { notice: 'Invited.' } : { show: <WayIn email={email} /> }),
    ),
    save: action('admin', MemberUpdate, (scope, input, id) => updateMember(scope, id, input), 'Saved.'),
    remove: action(
      'admin',
      z.unknown(),
      (scope, _, id) => removeMember(scope, id),
      (keyIds) => ({ notice: `Removed.${aboutKeys(keyIds)}` }),
    ),
  },
  async render(view) {
    const [{ data, nextCursor }, { env }] = [await listMembers(view.scope, pageIn(view)), view.scope.storage]
    const waiting = await lockedOut(view.scope, data)
    const columns = {
      Person: ({ email }: Member) => (
        <span class="person">
          <Avatar contact={{ email, first_name: null, last_name: null, phone: null }} />
          {email}
        </span>
      ),
      Role: ({ role }: Member) => label(role),
      Status: ({ id, is_active }: Member) => (
        <Status of={is_active ? (waiting.includes(id) ? 'needs a sign-in link' : 'active') : 'deactivated'} />
      ),
      '': ({ id, email, role, is_active, key_ids }: Member) => (
        <>
          <Drawer label="Edit" title={email} action="save" id={id}>
            <Form action="save" id={id} submit="Save" onlyChanges>
              <RoleField value={role} />
              <Field name="is_active" label="Can use this workspace" type="checkbox" value={is_active} />
            </Form>
          </Drawer>
          <Form
            action="remove"
            id={id}
            submit="Remove"
            look="danger"
            confirm={`Remove ${email} from this workspace?${aboutKeys(key_ids)}`}
          />
        </>
      ),
    }
    const invite = (
      <Drawer label="Invite" action="invite" isPrimary>
        <Form action="invite" submit="Send the invitation" blame="email">
          <Field name="email" label="Email" type="email" isRequired />
          <RoleField />
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="People" tools={data.length > 0 && invite}>
        {!canMailLinks(env) && !hasGoogle(env) && (
          <p class="quiet">
            This Tagbook cannot mail sign-in links yet, so those you invite need{' '}
            <a href={`${view.base}/manual/people#signing-in`}>one from whoever runs it</a>.
          </p>
        )}
        <Table
          label="People"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={
            <Empty icon="contacts" title="Work on these contacts together" action={invite}>
              Invite your team by email. People who have a role in every workspace are not listed here.
            </Empty>
          }
        />
      </Panel>,
    )
  },
}
