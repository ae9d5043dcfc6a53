// The table's surroundings. browser/contacts.ts draws the table, from the API.

import type { FC } from 'hono/jsx'
import { layoutOf } from '../../../book/layout'
import { FilterQuery } from '../../../crm/contacts/filter/schemas'
import { MAX_SEGMENT_DEPTH } from '../../../crm/contacts/limits'
import { countContacts } from '../../../crm/contacts/list'
import { listViews } from '../../../crm/views/service'
import { may, type Page, useView } from '../../page'
import { subjectsOf } from '../../subjects'
import { Icon } from '../../ui/icon'
import { Empty } from '../../ui/parts'
import { QuickAdd, quickAddActions } from '../contact/quick-add'
import { Questions } from './questions'
import type { TableSetup } from './setup'
import { StatusBar } from './status-bar'
import { Toolbar, ViewTabs } from './toolbar'

// A search of the notes reads every contact, which above this is too slow for each key press.
const MOST_SEARCHED_WHOLE = 100_000

export const contactsPage: Page = {
  path: '/contacts',
  actions: quickAddActions,
  async render(view) {
    const [total, views] = await Promise.all([countContacts(view.scope, {}), listViews(view.scope)])
    const layout = await layoutOf(view.scope)
    const setup: TableSetup = {
      fields: layout.fields,
      isEmailOptional: layout.isEmailOptional,
      stages: layout.stages.map(({ name }) => name),
      subjects: subjectsOf(layout),
      views,
      canWrite: may(view, 'add'),
      filterNames: Object.keys(FilterQuery.shape),
      maxDepth: MAX_SEGMENT_DEPTH,
    }
    const tools = (
      <>
        <a class="button" href={`${view.base}/contacts/duplicates`}>
          <Icon name="duplicates" />
          <span class="wide-only">Duplicates</span>
        </a>
        <Exports />
        <QuickAdd layout={layout} />
      </>
    )
    const body = (
      <>
        <ViewTabs />
        <Toolbar {...setup} isSearchWhole={total <= MOST_SEARCHED_WHOLE} />
        <div class="listing">
          <div id="table" data-setup={JSON.stringify(setup)} />
          <div id="people">
            <ul />
            <button type="button" hidden>
              Show more
            </button>
          </div>
          <NoRows canWrite={setup.canWrite} />
          <p id="problem" class="problem" role="alert" hidden>
            <span />
            <button type="button" class="remove" aria-label="Dismiss">
              <Icon name="close" />
            </button>
          </p>
        </div>
        <StatusBar canWrite={setup.canWrite} />
        <Questions {...layout} canWrite={setup.canWrite} />
        <noscript>The table needs JavaScript.</noscript>
      </>
    )
    return { title: 'Contacts', tools, body, script: 'contacts.js', isFull: true }
  },
}

const Exports: FC = () => {
  const { base } = useView()
  const links = (formats: Record<string, string>, isChosen: boolean): ReturnType<FC>[] =>
    Object.entries(formats).map(([format, name]) => (
      <a href={`${base}/contacts/export?format=${format}`} data-format={format} data-chosen={isChosen ? '' : undefined}>
        {isChosen ? 'These columns' : 'All fields'} as {name}
      </a>
    ))
  return (
    <details class="menu">
      <summary>
        <Icon name="download" />
        <span class="wide-only">Export</span>
      </summary>
      <div id="exports">
        <small>The contacts in this filter</small>
        {links({ csv: 'CSV', xlsx: 'Excel' }, true)}
        <hr />
        {links({ csv: 'CSV', xlsx: 'Excel', vcf: 'vCard', ndjson: 'NDJSON' }, false)}
      </div>
    </details>
  )
}

const NoRows: FC<{ canWrite: boolean }> = ({ canWrite }) => (
  <>
    <div id="no-one" hidden>
      <Empty
        icon="contacts"
        title="There are no contacts yet"
        action={
          canWrite && (
            <a class="button" href={`${useView().base}/imports`}>
              Import a file
            </a>
          )
        }
      >
        {canWrite
          ? 'Add one, import a file, or copy rows in a spreadsheet and paste them here.'
          : 'They show here once a colleague has added some.'}
      </Empty>
    </div>
    <div id="no-match" hidden>
      <Empty icon="search" title="No one fits">
        Take a filter away, or search for less.
      </Empty>
    </div>
  </>
)
