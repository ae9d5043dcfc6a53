// Who it is, and what can be done with the contact as a whole.

import type { Child, FC } from 'hono/jsx'
import type { Layout } from '../../../book/definitions'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import type { Contact } from '../../../crm/contacts/schemas'
import { deleteContact } from '../../../crm/contacts/service'
import { hasRole } from '../../../directory/keys/schemas'
import { CopyOrder } from '../../../directory/users/schemas'
import { foreignFieldWarnings } from '../../../mail/foreign-fields'
import { type Message, NewMessage } from '../../../mail/messages/schemas'
import { sendMessage } from '../../../mail/messages/service'
import { copyContact } from '../../../operations/people/copy'
import { eraseContact } from '../../../operations/privacy/erase'
import { invalid } from '../../../platform/errors'
import { nameOf } from '../../contact-words'
import { type Action, action, command, may, useView } from '../../page'
import { Dialog, Form } from '../../ui/form'
import { Icon, type IconName } from '../../ui/icon'
import { MailEditor } from '../../ui/mail/editor'
import { LivePreview } from '../../ui/mail/live-preview'
import { Avatar, When } from '../../ui/parts'
import { Picker } from '../../ui/picker'

/** A message has no preview that could warn. */
async function write(scope: Scope, message: NewMessage, id: string): Promise<Message> {
  const { subject = '', body = '' } = message
  const [warning] = foreignFieldWarnings({ subject, body }, await layoutOf(scope))
  if (warning) throw invalid({ path: 'body', message: warning })
  return sendMessage(scope, id, message)
}

export const headActions: Record<string, Action> = {
  write: action('admin', NewMessage, write, ({ status, failure }) =>
    status === 'sent' ? { notice: 'Message sent.' } : { show: `The message is ${status}. ${failure}` },
  ),
  copy: action(
    'viewer',
    CopyOrder,
    async (scope, { workspace_id }, id, view) => copyContact(scope, id, await view.enter(workspace_id, 'member')),
    'Copied.',
  ),
  delete: command('member', deleteContact, 'Contact deleted.', '/contacts'),
  erase: command('member', eraseContact, 'Contact erased.', '/contacts'),
}

const Opener: FC<{ action: string; icon: IconName; label: string; look?: string }> = ({
  action,
  icon,
  label,
  look,
}) => (
  <button type="button" class={look} commandfor={`contact-${action}`} command="show-modal">
    <Icon name={icon} /> {label}
  </button>
)

export const Head: FC<{ contact: Contact; fields: Layout['fields'] }> = ({ contact, fields }) => {
  const view = useView()
  const path = `${view.base}/contacts/${contact.id}`
  const others = view.workspaces.slice(1).filter(({ role }) => hasRole(role, 'member'))
  const [canWrite, canChange] = [may(view, 'write') && contact.email !== '', may(view, 'delete')]
  const who = contact.email || nameOf(contact)
  const dialog = (action: string, title: string, form: Child): Child => (
    <div class="contents" data-part={action} data-ends={/delete|erase/.test(action) ? '' : undefined}>
      <Dialog id={`contact-${action}`} title={title} problem={view.failure?.action === action && view.failure}>
        {form}
      </Dialog>
    </div>
  )
  const question = (action: string, submit: string, words: string): Child => (
    <Form
      action={action}
      submit={submit}
      look="danger"
      beside={
        <button type="button" commandfor={`contact-${action}`} command="close" autofocus>
          Back
        </button>
      }
    >
      <p>{words}</p>
    </Form>
  )
  return (
    <div class="record-head" data-part="head" data-parts>
      <div class="record-name" data-part="name">
        <Avatar contact={contact} />
        <div>
          <h2>{nameOf(contact)}</h2>
          {contact.company && <p class="quiet">{contact.company}</p>}
        </div>
      </div>
      <div class="row" data-part="tools">
        {canWrite && <Opener action="write" icon="mail" label="Write" />}
        <details class="menu record-menu">
          <summary aria-label="More" title="More">
            <Icon name="more" />
          </summary>
          <div>
            {canChange && (
              <a href={`${path}/merge`}>
                <Icon name="merge" /> Merge with another…
              </a>
            )}
            {others.length > 0 && <Opener action="copy" icon="copy" label="Copy to a workspace…" />}
            {canChange && (
              <>
                <a href={`${path}/data`} download>
                  <Icon name="download" /> Download their data
                </a>
                <Opener action="delete" icon="delete" label="Delete…" look="warning" />
                <Opener action="erase" icon="lock" label="Erase everywhere…" look="warning" />
              </>
            )}
            <small>
              Added <When at={contact.created_at} />
            </small>
          </div>
        </details>
      </div>
      {canWrite &&
        dialog(
          'write',
          'Write a message',
          <Form action="write" submit="Send">
            <MailEditor id="message" fields={fields} bodyLabel="Message" rows={6} />
            <LivePreview of="message" fixed={{ contact_id: contact.id }} />
          </Form>,
        )}
      {others.length > 0 &&
        dialog(
          'copy',
          'Copy to a workspace',
          <Form action="copy" submit="Copy" blame="workspace_id">
            <Picker name="workspace_id" label="Workspace" of="workspaces" chosen={others.length === 1 ? others : []} />
          </Form>,
        )}
      {canChange && [
        dialog(
          'delete',
          'Delete',
          question('delete', 'Delete', `Delete 1 contact, ${who}, with its timeline? This cannot be undone.`),
        ),
        dialog(
          'erase',
          'Erase everywhere',
          question(
            'erase',
            'Erase',
            `Erase 1 person, ${who}? This also deletes the imports and exports that hold them. Only their opt-outs stay. It cannot be undone.`,
          ),
        ),
      ]}
    </div>
  )
}
