import type { FC } from 'hono/jsx'
import { z } from 'zod'
import { CONSENTS } from '../../../book/consent'
import type { Field as Definition, Layout } from '../../../book/definitions'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { type Contact, ContactUpdate, StageMove } from '../../../crm/contacts/schemas'
import { addTags, changeTag, deleteContact, getContact, moveToStage, updateContact } from '../../../crm/contacts/service'
import { typedValue } from '../../../crm/fields/values'
import { TagQuery } from '../../../crm/tags/schemas'
import { listTags } from '../../../crm/tags/service'
import { hasRole } from '../../../directory/keys/schemas'
import { CopyOrder } from '../../../directory/users/schemas'
import { ConsentUpdate, type ContactConsent } from '../../../mail/consent/schemas'
import { getConsent, updateConsent } from '../../../mail/consent/service'
import { foreignFieldWarnings } from '../../../mail/foreign-fields'
import type { Message } from '../../../mail/messages/schemas'
import { NewMessage } from '../../../mail/messages/schemas'
import { sendMessage } from '../../../mail/messages/service'
import { copyContact } from '../../../operations/people/copy'
import { eraseContact } from '../../../operations/privacy/erase'
import { invalid } from '../../../platform/errors'
import { Name } from '../../../platform/schemas'
import { asText, nameOf } from '../../contact-words'
import { action, command, may, type Page, parse, useView } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Chip, Panel } from '../../ui/parts'
import { TagField } from '../../ui/tag-field'
import { label, NO_SUCH_TAG } from '../../words'
import { TimelinePanel, timelineActions } from './timeline'

const Anything = z.record(z.string(), z.unknown())

const ChosenTag = z.object({ name: Name, is_new: z.boolean().default(false) })

async function addChosenTag(scope: Scope, { name, is_new }: z.infer<typeof ChosenTag>, id: string): Promise<void> {
  if (!is_new && (await listTags(scope, parse(TagQuery, { name }))).data.length === 0)
    throw invalid({ path: 'name', message: NO_SUCH_TAG })
  await addTags(scope, id, { names: [name] })
}

/** A message has no preview that could warn. */
async function write(scope: Scope, message: NewMessage, id: string): Promise<Message> {
  const { subject = '', body = '' } = message
  const [warning] = foreignFieldWarnings({ subject, body }, await layoutOf(scope))
  if (warning) throw invalid({ path: 'body', message: warning })
  return sendMessage(scope, id, message)
}

export const contactPage: Page = {
  path: '/contacts/:id',
  actions: {
    save: action(
      'member',
      Anything,
      (scope, input, id, { drawn }) =>
        updateContact(scope, id, parse(ContactUpdate, { ...input, if_unchanged: drawn })),
      'Saved.',
    ),
    tag: action('member', ChosenTag, addChosenTag, 'Tag added.'),
    untag: action(
      'member',
      Anything,
      (scope, _, tagId, view) => changeTag(scope, 'remove', view.id, tagId),
      'Tag removed.',
    ),
    stage: action('member', StageMove, (scope, input, id) => moveToStage(scope, id, input), 'Stage changed.'),
    consent: action('member', ConsentUpdate, (scope, input, id) => updateConsent(scope, id, input), 'Consent saved.'),
    ...timelineActions,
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
  },
  async render(view) {
    const { scope, id } = view
    const [contact, consent] = await Promise.all([getContact(scope, id), getConsent(scope, id)])
    const layout = await layoutOf(scope)
    const body = (
      <div class="halves" data-keeps-edits>
        <div>
          <Details contact={contact} layout={layout} />
          <Consent consent={consent} layout={layout} />
          {may(view, 'erase') && <Privacy {...contact} />}
        </div>
        <div>
          <Tags {...contact} />
          <Panel title="Stage">
            <Form action="stage" submit="Change stage" look="plain" isInline isReadable>
              <Field name="stage" label="Stage" value={contact.stage} options={layout.stages.map(({ name }) => name)} />
              <Field name="reason" label="Reason" as="optional" />
            </Form>
          </Panel>
          <TimelinePanel />
        </div>
      </div>
    )
    return {
      title: nameOf(contact),
      tools: <Tools {...contact} />,
      body,
    }
  },
}

const Tools: FC<Contact> = (contact) => {
  const view = useView()
  const others = view.workspaces.slice(1).filter(({ role }) => hasRole(role, 'member'))
  return (
    <>
      <Drawer label="Write" action="write">
        <Form action="write" submit="Send">
          <Field name="subject" label="Subject" isRequired />
          <Field
            name="body"
            label="Message"
            type="textarea"
            rows={6}
            isRequired
            hint="Markdown, with merge fields such as {{first_name}}."
          />
        </Form>
      </Drawer>
      {may(view, 'delete') && (
        <a class="button" href={`${view.base}/contacts/${contact.id}/merge`}>
          Merge…
        </a>
      )}
      {others.length > 0 && (
        <Drawer label="Copy to" action="copy">
          <Form action="copy" submit="Copy" blame="workspace_id">
            <Field name="workspace_id" label="Workspace" options={others.map(({ id, name }) => [id, name])} />
          </Form>
        </Drawer>
      )}
      <Form
        action="delete"
        submit="Delete"
        look="danger"
        confirm={`Delete 1 contact, ${contact.email || nameOf(contact)}, with its timeline? This cannot be undone.`}
      />
    </>
  )
}

const Details: FC<{ contact: Contact; layout: Layout }> = ({ contact, layout: { fields, isEmailOptional } }) => (
  <Panel title="Details">
    <Form action="save" submit="Save" blame="email" onlyChanges isReadable>
      <Field
        name="email"
        label="Email"
        type="email"
        value={contact.email}
        isRequired={!isEmailOptional && contact.email !== ''}
      />
      <Field
        name="other_emails"
        label="Other addresses"
        type="textarea"
        as="lines"
        rows={2}
        value={contact.other_emails.join('\n')}
        hint="One on each line. Mail goes to the address above, and an opt-out at any of them counts."
      />
      <div class="pairs">
        {(['first_name', 'last_name', 'phone', 'company'] as const).map((name) => (
          <Field name={name} label={label(name)} as="nullable" value={contact[name]} />
        ))}
        {fields.map((field) => (
          <CustomField
            field={field}
            value={Object.hasOwn(contact.custom_fields, field.key) ? contact.custom_fields[field.key] : undefined}
          />
        ))}
        {Object.entries(contact.custom_fields)
          .filter(([key]) => !fields.some((field) => field.key === key))
          .map(([key, value]) => (
            <Field
              name={`custom_fields.${key}`}
              label={key || 'Unnamed'}
              as={typeof value === 'string' ? 'nullable' : 'json'}
              value={asText(value)}
            />
          ))}
      </div>
      <Field name="notes" label="Notes" type="textarea" as="nullable" value={contact.notes} />
    </Form>
  </Panel>
)

const CustomField: FC<{ field: Definition; value: unknown }> = ({ field, value }) => {
  const shared = { name: `custom_fields.${field.key}`, label: field.label, value: asText(value) }
  switch (field.type) {
    case 'number':
      return <Field {...shared} as="number" />
    case 'boolean':
      return (
        <Field
          {...shared}
          as="json"
          options={[
            ['', ''],
            ['true', 'Yes'],
            ['false', 'No'],
          ]}
        />
      )
    case 'select':
      return <Field {...shared} as="nullable" options={['', ...field.options]} />
    case 'multi_select':
      return <Field {...shared} as="list" value={[value ?? []].flat().map(asText)} options={field.options} />
    default: {
      // A date picker would empty a value that it cannot show.
      const fits =
        field.type !== 'date' ||
        value === undefined ||
        (typedValue(field, value) !== undefined && asText(value).length === 10)
      return <Field {...shared} as="nullable" type={fits ? field.type : 'text'} />
    }
  }
}

const Tags: FC<Contact> = ({ tags }) => (
  <Panel title="Tags">
    <div class="row tags">
      {tags.length === 0 && <span class="quiet">None yet.</span>}
      {tags.map((tag) => (
        <div class="removable">
          <Chip tag={tag} />
          <Form action="untag" id={tag.id} submit={`Remove ${tag.name}`} look="plain" />
        </div>
      ))}
    </div>
    <Form action="tag" submit="Add tag" look="plain" isInline>
      <TagField isLabelHidden />
    </Form>
  </Panel>
)

const Consent: FC<{ consent: ContactConsent; layout: Layout }> = ({ consent, layout }) => {
  const { is_unsubscribed, has_bounced, has_complained, categories } = consent
  const hasRefused =
    is_unsubscribed || has_bounced || has_complained || Object.values(categories).includes('unsubscribed')
  return (
    <Panel title="Consent">
      <Form action="consent" submit="Save consent" look="plain" blame="resubscribe" onlyChanges isReadable>
        <div class="pairs">
          {layout.categories.map(({ key, name }) => (
            <Field name={`categories.${key}`} label={name} value={categories[key]} options={[...CONSENTS]} />
          ))}
        </div>
        <Field name="is_unsubscribed" label="Unsubscribed from all mail" type="checkbox" value={is_unsubscribed} />
        {has_bounced && <Field name="has_bounced" label="Mail to this address bounces" type="checkbox" value />}
        {has_complained && <Field name="has_complained" label="Has marked a message as spam" type="checkbox" value />}
        {hasRefused && (
          <Field
            name="resubscribe"
            label="They have asked to get mail again"
            type="checkbox"
            hint="This person has opted out. Subscribe them again only if they have asked you to."
          />
        )}
      </Form>
    </Panel>
  )
}

const Privacy: FC<Contact> = (contact) => (
  <Panel title="Their data">
    <div class="row">
      <a class="button" href={`${useView().base}/contacts/${contact.id}/data`}>
        Download all of it
      </a>
      <Form
        action="erase"
        submit="Erase"
        look="danger"
        confirm={`Erase 1 person, ${contact.email || nameOf(contact)}? This also deletes the imports and exports that hold them. Only their opt-outs stay. It cannot be undone.`}
      />
    </div>
  </Panel>
)
