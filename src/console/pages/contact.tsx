import type { Child, FC } from 'hono/jsx'
import { z } from 'zod'
import { CONSENTS } from '../../book/consent'
import type { Field as Definition, Layout } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import { INTERACTION_TYPES } from '../../book/tables'
import { type Contact, ContactUpdate, StageMove } from '../../crm/contacts/schemas'
import { addTags, changeTag, deleteContact, getContact, moveToStage, updateContact } from '../../crm/contacts/service'
import { typedValue } from '../../crm/fields/values'
import { type Interaction, NewInteraction } from '../../crm/timeline/schemas'
import { createInteraction, listInteractions } from '../../crm/timeline/service'
import { hasRole } from '../../directory/keys/schemas'
import { CopyOrder } from '../../directory/users/schemas'
import { ConsentUpdate, type ContactConsent } from '../../mail/consent/schemas'
import { getConsent, updateConsent } from '../../mail/consent/service'
import { NewMessage } from '../../mail/messages/schemas'
import { sendMessage } from '../../mail/messages/service'
import { copyContact } from '../../operations/people/copy'
import { eraseContact } from '../../operations/privacy/erase'
import { Name } from '../../platform/schemas'
import { action, command, may, type Page, pageIn, parse, useView } from '../page'
import { Drawer, Field, Form } from '../ui/form'
import { Chip, Empty, Pager, Panel, Slow, When } from '../ui/parts'
import { label } from '../words'

const Anything = z.record(z.string(), z.unknown())

export const contactPage: Page = {
  path: '/contacts/:id',
  actions: {
    save: action('member', ContactUpdate, (scope, input, id) => updateContact(scope, id, input), 'Saved.'),
    tag: action(
      'member',
      z.object({ name: Name }),
      (scope, { name }, id) => addTags(scope, id, { names: [name] }),
      'Tag added.',
    ),
    untag: action(
      'member',
      Anything,
      (scope, _, tagId, view) => changeTag(scope, 'remove', view.id, tagId),
      'Tag removed.',
    ),
    stage: action('member', StageMove, (scope, input, id) => moveToStage(scope, id, input), 'Stage changed.'),
    consent: action('member', ConsentUpdate, (scope, input, id) => updateConsent(scope, id, input), 'Consent saved.'),
    log: action(
      'member',
      Anything,
      (scope, input, id) => createInteraction(scope, parse(NewInteraction, { ...input, contact_id: id })),
      'Logged.',
    ),
    write: action(
      'admin',
      NewMessage,
      (scope, input, id) => sendMessage(scope, id, input),
      ({ status, failure }) =>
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
    const timeline = async (): Promise<Child> => (
      <Timeline {...(await listInteractions(scope, id, { ...pageIn(view, 20), total: false }))} />
    )
    const body = (
      <div class="halves">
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
          <Panel title="Timeline">
            <Form action="log" submit="Log" look="plain" isInline>
              <Field
                name="type"
                label="Kind"
                value="note"
                options={INTERACTION_TYPES.filter((type) => type !== 'stage_change').map((type) => [type, label(type)])}
              />
              <Field name="summary" label="What happened" isRequired />
            </Form>
            <Slow load={timeline} />
          </Panel>
        </div>
      </div>
    )
    return {
      title: [contact.first_name, contact.last_name].filter(Boolean).join(' ') || contact.email,
      tools: <Tools {...contact} />,
      body,
    }
  },
}

const Tools: FC<Contact> = ({ email }) => {
  const others = useView()
    .workspaces.slice(1)
    .filter(({ role }) => hasRole(role, 'member'))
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
        confirm={`Delete 1 contact, ${email}, with its timeline? This cannot be undone.`}
      />
    </>
  )
}

const Details: FC<{ contact: Contact; layout: Layout }> = ({ contact, layout: { fields } }) => (
  <Panel title="Details">
    <Form action="save" submit="Save" blame="email" onlyChanges isReadable>
      <Field name="email" label="Email" type="email" value={contact.email} isRequired />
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

const asText = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''))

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
      <Field name="name" label="Tag" isRequired isLabelHidden />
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

const Privacy: FC<Contact> = ({ id, email }) => (
  <Panel title="Their data">
    <div class="row">
      <a class="button" href={`${useView().base}/contacts/${id}/data`}>
        Download all of it
      </a>
      <Form
        action="erase"
        submit="Erase"
        look="danger"
        confirm={`Erase 1 person, ${email}? This also deletes the imports and exports that hold them. Only their opt-outs stay. It cannot be undone.`}
      />
    </div>
  </Panel>
)

const Timeline: FC<{ data: Interaction[]; nextCursor: string | null }> = ({ data, nextCursor }) => (
  <>
    {data.length === 0 && <Empty>Calls, notes, mail and changes of stage show here.</Empty>}
    <ul class="timeline">
      {data.map(({ type, summary, details, actor, occurred_at }) => (
        <li>
          <span>
            <strong>{type === 'stage_change' ? `${asText(details.from)} → ${asText(details.to)}` : label(type)}</strong>{' '}
            {summary}
            {Object.entries(type === 'form' ? Object(details.answers) : {}).map(([question, answer]) => (
              <small>
                {question}: {asText(answer)}
              </small>
            ))}
            <small>
              by {actor.name ?? 'the operator'}
              {details.mode === 'sandbox' && ', in the sandbox'}
            </small>
          </span>
          <When at={occurred_at} />
        </li>
      ))}
    </ul>
    <Pager next={nextCursor} />
  </>
)
