// People and keys.

import { z } from '@hono/zod-openapi'
import type { FC } from 'hono/jsx'
import { type Key, NewKey, ROLES } from '../../../directory/keys/schemas'
import { createKey, listKeys, revokeKey } from '../../../directory/keys/service'
import { type Member, MemberUpdate, NewMember } from '../../../directory/users/schemas'
import { hasGoogle } from '../../../operations/people/google'
import { inviteMember, listMembers, lockedOut, removeMember, updateMember } from '../../../operations/people/service'
import { canMailLinks } from '../../../operations/people/sign-in'
import { action, command, type Page, pageIn, useView } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Panel, Secret, Status, Table, When } from '../../ui/parts'
import { count } from '../../words'
import { settings } from './tabs'

const ABOUT_ROLES = 'A viewer reads. A member also edits. An admin also sends mail and changes settings.'

function aboutKeys({ length }: string[]): string {
  return length === 0 ? '' : ` ${count(length, 'API key')} that they made will work until revoked under Keys.`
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
      Person: ({ email }: Member) => email,
      Role: ({ role }: Member) => role,
      Status: ({ id, is_active }: Member) => (
        <Status of={is_active ? (waiting.includes(id) ? 'needs a sign-in link' : 'active') : 'deactivated'} />
      ),
      '': ({ id, email, role, is_active, key_ids }: Member) => (
        <>
          <Drawer label="Edit" title={email} action="save" id={id}>
            <Form action="save" id={id} submit="Save" onlyChanges>
              <Field name="role" label="Role" value={role} options={[...ROLES]} />
              <Field name="is_active" label="Active" type="checkbox" value={is_active} />
            </Form>
          </Drawer>
          <Form
            action="remove"
            id={id}
            submit="Remove"
            look="danger"
            confirm={`Remove 1 person, ${email}, from this workspace?${aboutKeys(key_ids)}`}
          />
        </>
      ),
    }
    const invite = (
      <Drawer label="Invite" action="invite" isPrimary>
        <Form action="invite" submit="Send the invitation" blame="email">
          <Field name="email" label="Email" type="email" isRequired />
          <Field name="role" label="Role" value="member" options={[...ROLES]} hint={ABOUT_ROLES} />
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="People" tools={invite}>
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
          empty="Invite your team. Those with a role in every workspace are not listed here."
        />
      </Panel>,
    )
  },
}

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
      Role: ({ role }: Key) => role,
      'Made by': ({ created_by }: Key) => (created_by ? (created_by.name ?? 'the operator') : 'not recorded'),
      Created: ({ created_at }: Key) => <When at={created_at} />,
      '': ({ id, name }: Key) => (
        <Form
          action="revoke"
          id={id}
          submit="Revoke"
          look="danger"
          confirm={`Revoke 1 key, “${name}”? Programs that use it stop working at once.`}
        />
      ),
    }
    const create = (
      <Drawer label="New key" action="create" isPrimary>
        <Form action="create" submit="Create">
          <Field name="name" label="Name" isRequired hint="What will use it." />
          <Field name="role" label="Role" value="member" options={[...ROLES]} hint={ABOUT_ROLES} />
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="API keys" tools={create}>
        <Table
          label="Keys"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty="Create a key for each program that calls the API."
        />
      </Panel>,
    )
  },
}
