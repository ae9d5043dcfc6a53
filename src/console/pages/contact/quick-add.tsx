// Adds a contact from the table's page. browser/contact/quick-add.ts picks the tags and looks for duplicates.
import type { FC } from 'hono/jsx'
import type { Layout } from '../../../book/definitions'
import type { Scope } from '../../../book/scope'
import { NewContact } from '../../../crm/contacts/schemas'
import { createContact } from '../../../crm/contacts/service'
import { type Action, action, useView, type View } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'

const TAGS = 'tags:list'

/** Gives the table's query, with the new contact open. */
async function add(scope: Scope, contact: NewContact, _: string, { url }: View): Promise<URLSearchParams> {
  const query = new URLSearchParams(url.search)
  query.set('contact', (await createContact(scope, contact)).id)
  return query
}

export const quickAddActions: Record<string, Action> = {
  add: action('member', NewContact, add, (query) => ({ notice: 'Contact added.', go: `/contacts?${query}` })),
}

export const QuickAdd: FC<{ layout: Layout }> = ({ layout: { stages, isEmailOptional } }) => {
  const { failure } = useView()
  const tags = failure?.action === 'add' ? failure.values.getAll(TAGS).map(String) : []
  return (
    <Drawer label="Add a contact" action="add" isPrimary>
      <quick-add>
        <Form action="add" submit="Add" blame="email">
          <Field name="email" label="Email" type="email" isRequired={!isEmailOptional} />
          <div class="pairs">
            <Field name="first_name" label="First name" as="optional" />
            <Field name="last_name" label="Last name" as="optional" />
            <Field name="phone" label="Phone" as="optional" />
            <Field name="company" label="Company" as="optional" />
          </div>
          <Field name="stage" label="Stage" as="optional" options={stages.map(({ name }) => name)} />
          <div class="field">
            <label for="quick-tags">Tags</label>
            <div class="quick-tags">
              <span class="picked" data-field={TAGS}>
                {tags.map((name) => (
                  <input type="hidden" name={TAGS} value={name} />
                ))}
              </span>
              <input id="quick-tags" type="text" placeholder="Find or create a tag" />
            </div>
          </div>
          <div class="alike" role="status" />
        </Form>
      </quick-add>
    </Drawer>
  )
}
