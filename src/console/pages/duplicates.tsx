import type { Child } from 'hono/jsx'
import { getContacts } from '../../crm/contacts/service'
import type { Reason } from '../../crm/duplicates/schemas'
import { listDuplicates } from '../../crm/duplicates/service'
import { nameOf } from '../contact-words'
import { type Page, pageIn } from '../page'
import { Slow, Table, When } from '../ui/parts'
import { count } from '../words'

const REASONS: Record<Reason, string> = {
  mailbox: 'One mailbox',
  phone: 'The same phone',
  name_and_company: 'The same name and company',
}

export const duplicatesPage: Page = {
  path: '/contacts/duplicates',
  async render(view) {
    const { scope, base, url } = view
    const load = async (): Promise<Child> => {
      const { data, total, nextCursor, compared_at } = await listDuplicates(scope, {
        ...pageIn(view, 25),
        refresh: url.searchParams.has('refresh'),
      })
      const contacts = await getContacts(
        scope,
        data.flatMap(({ contact_ids }) => contact_ids),
      )
      const byId = new Map(contacts.map((contact) => [contact.id, contact]))
      return (
        <>
          <p class="quiet">
            {count(total ?? 0, 'group')}, as of <When at={compared_at} />. <a href="?refresh">Compare again</a>
          </p>
          <Table
            label="Likely duplicates"
            rows={data}
            next={nextCursor}
            empty="No two contacts share a mailbox, a phone, or a name and a company."
            columns={{
              Contacts: ({ contact_ids }) =>
                contact_ids
                  .flatMap((id) => byId.get(id) ?? [])
                  .map((contact) => (
                    <div>
                      <a href={`${base}/contacts/${contact.id}`}>{nameOf(contact)}</a>{' '}
                      <span class="quiet">
                        {[contact.email, contact.phone, contact.company]
                          .filter((text) => text && text !== nameOf(contact))
                          .join(' · ')}
                      </span>
                    </div>
                  )),
              Why: ({ reason }) => REASONS[reason],
              '': ({ contact_ids: [id, ...others] }) => (
                <a class="button" href={`${base}/contacts/${id}/merge?with=${others}&from=duplicates`}>
                  Compare…
                </a>
              ),
            }}
          />
        </>
      )
    }
    return { title: 'Likely duplicates', body: <Slow load={load} /> }
  },
}
