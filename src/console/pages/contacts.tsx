// The table's surroundings. browser/contacts.ts draws the table, from the API.

import type { FC } from 'hono/jsx'
import { CONSENTS } from '../../book/consent'
import type { Layout } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import { FilterQuery } from '../../crm/contacts/filter/schemas'
import { countContacts } from '../../crm/contacts/list'
import { NewContact } from '../../crm/contacts/schemas'
import { createContact } from '../../crm/contacts/service'
import { listSegments } from '../../crm/segments/service'
import { ALL, action, may, type Page } from '../page'
import { Drawer, Field, Form } from '../ui/form'
import { TagField } from '../ui/tag-field'

export type TableSetup = Pick<Layout, 'fields'> & { stages: string[]; canWrite: boolean; filterNames: string[] }

// A search of the notes reads every contact, which above this is too slow for each key press.
const MOST_SEARCHED_WHOLE = 100_000

export const contactsPage: Page = {
  path: '/contacts',
  actions: { add: action('member', NewContact, createContact, 'Contact added.') },
  async render(view) {
    const [total, segments] = await Promise.all([countContacts(view.scope, {}), listSegments(view.scope, ALL)])
    const layout = await layoutOf(view.scope)
    const setup: TableSetup = {
      fields: layout.fields,
      stages: layout.stages.map(({ name }) => name),
      canWrite: may(view, 'add'),
      filterNames: Object.keys(FilterQuery.shape),
    }
    const tools = (
      <>
        <a class="button" href={`${view.base}/contacts/duplicates`}>
          Duplicates
        </a>
        <details class="menu">
          <summary>Columns</summary>
          <div id="columns" />
        </details>
        <details class="menu">
          <summary>Export</summary>
          <div id="exports">
            {Object.entries({ csv: 'CSV', xlsx: 'Excel', vcf: 'vCard', ndjson: 'NDJSON' }).map(([format, name]) => (
              <a href={`${view.base}/contacts/export?format=${format}`} data-format={format}>
                This view as {name}
              </a>
            ))}
          </div>
        </details>
        <Drawer label="Add a contact" action="add" isPrimary>
          <Form action="add" submit="Add" blame="email">
            <Field name="email" label="Email" type="email" isRequired={!layout.isEmailOptional} />
            <Field name="first_name" label="First name" as="optional" />
            <Field name="last_name" label="Last name" as="optional" />
            <Field name="phone" label="Phone" as="optional" />
          </Form>
        </Drawer>
      </>
    )
    const body = (
      <>
        <search class="row">
          <input
            id="search"
            name="search"
            type="search"
            aria-label="Search"
            placeholder={total > MOST_SEARCHED_WHOLE ? 'Name, email, company or phone' : 'Name, email, phone, notes…'}
          />
          <select name="segment_id" aria-label="Segment">
            <option value="">All contacts</option>
            {segments.data.map(({ id, name }) => (
              <option value={id}>{name}</option>
            ))}
          </select>
          <select name="stage" aria-label="In the stage">
            <option value="">Any stage</option>
            {setup.stages.map((name) => (
              <option value={name}>{name}</option>
            ))}
          </select>
          <details class="menu from-left" id="tag-picker">
            <summary>Filter by tag</summary>
            <div>
              <input type="search" aria-label="Find a tag" placeholder="Find a tag" />
              <div class="picks" />
            </div>
          </details>
          <details class="menu from-left">
            <summary>More</summary>
            <div>
              <label class="field">
                Search in
                <select name="search_in">
                  <option value="all">Notes and fields too</option>
                  <option value="basics" selected={total > MOST_SEARCHED_WHOLE}>
                    Name, email, company and phone
                  </option>
                </select>
              </label>
              <YesOrNo name="is_unsubscribed" label="Unsubscribed" />
              <YesOrNo name="untagged" label="Without any tag" />
            </div>
          </details>
          <div id="chips" class="row" />
          <output id="total" />
        </search>
        {setup.canWrite && <BulkBar {...layout} />}
        <p id="problem" class="problem" role="alert" hidden />
        <div id="table" data-setup={JSON.stringify(setup)} />
        <noscript>The table needs JavaScript.</noscript>
      </>
    )
    return { title: 'Contacts', tools, body, script: 'contacts.js', isFull: true }
  },
}

const YesOrNo: FC<{ name: string; label: string }> = ({ name, label }) => (
  <label class="field">
    {label}
    <select name={name}>
      <option value="">Either</option>
      <option value="true">Yes</option>
      <option value="false">No</option>
    </select>
  </label>
)

const BulkBar: FC<Layout> = ({ stages, categories }) => (
  <div class="row bulk">
    <output id="selection" />
    <button type="button" id="select-all" class="link" />
    <div id="bulk" class="row" hidden>
      <button type="button" value="tag">
        Add tag…
      </button>
      <button type="button" value="untag">
        Remove tag…
      </button>
      <button type="button" value="stage">
        Stage…
      </button>
      <button type="button" value="consent">
        Consent…
      </button>
      <button type="button" value="merge">
        Merge…
      </button>
      <button type="button" value="delete" class="warning">
        Delete…
      </button>
    </div>
    <small id="bulk-keys">Tab goes to these, and Escape back.</small>
    <output id="done" />
    <button type="button" id="undo" class="link" hidden>
      Undo
    </button>
    <dialog id="ask" aria-labelledby="question">
      <form method="dialog" class="form">
        <p id="question" />
        <div data-for="tag untag">
          <TagField />
        </div>
        <label class="field" data-for="stage">
          Stage{' '}
          <select name="stage">
            {stages.map(({ name }) => (
              <option>{name}</option>
            ))}
          </select>
        </label>
        <label class="field" data-for="stage">
          Reason <input name="reason" autocomplete="off" />
        </label>
        <label class="field" data-for="consent">
          Category{' '}
          <select name="category">
            {categories.map(({ key, name }) => (
              <option value={key}>{name}</option>
            ))}
          </select>
        </label>
        <label class="field" data-for="consent">
          Consent{' '}
          <select name="status">
            {CONSENTS.map((status) => (
              <option>{status}</option>
            ))}
          </select>
        </label>
        <small class="error" role="alert" />
        <div class="row">
          <button type="submit" />
          <button type="button" value="back">
            Back
          </button>
        </div>
      </form>
    </dialog>
  </div>
)
