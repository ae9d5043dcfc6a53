import type { Child, FC } from 'hono/jsx'
import type { Contact } from '../../crm/contacts/schemas'
import { getContacts } from '../../crm/contacts/service'
import type { Reason } from '../../crm/duplicates/schemas'
import { listDuplicates } from '../../crm/duplicates/service'
import { type Page, pageIn, useView } from '../page'
import type { IconName } from '../ui/icon'
import { Icon } from '../ui/icon'
import { Empty, Pager, Slow, When } from '../ui/parts'
import { count } from '../words'
import { Person } from './contact/person'

const REASONS: Record<Reason, [IconName, string]> = {
  mailbox: ['address', 'One mailbox, spelt in different ways'],
  phone: ['phone', 'The same phone'],
  name_and_company: ['company', 'The same name and company'],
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
      const asOf = (
        <>
          as of <When at={compared_at} />
        </>
      )
      if (data.length === 0 && !nextCursor && !url.searchParams.get('cursor'))
        return (
          <Empty
            icon="duplicates"
            title="No duplicates found"
            action={
              <a class="button" href={`${base}/contacts`}>
                Back to the contacts
              </a>
            }
          >
            No two contacts share a mailbox, a phone, or a name and a company, {asOf}. To merge two others, tick them in
            the table.
          </Empty>
        )
      return (
        <>
          <p class="quiet">
            {count(total ?? 0, 'group')}, {asOf}. Nothing is merged until you have compared them.
          </p>
          <ul class="duplicates">
            {data.map(({ reason, contact_ids }) => (
              <Group reason={reason} contacts={contact_ids.flatMap((id) => byId.get(id) ?? [])} />
            ))}
          </ul>
          <Pager next={nextCursor} />
        </>
      )
    }
    const tools = (
      <a class="button" href="?refresh">
        Look again
      </a>
    )
    return { title: 'Likely duplicates', tools, body: <Slow load={load} /> }
  },
}

const Group: FC<{ reason: Reason; contacts: Contact[] }> = ({ reason, contacts }) => {
  const [[icon, words], [id, ...others]] = [REASONS[reason], contacts.map((contact) => contact.id)]
  return (
    <li class="panel">
      <div class="heading">
        <span class="quiet">
          <Icon name={icon} /> {words}
        </span>
        <a class="button" href={`${useView().base}/contacts/${id}/merge?with=${others}&from=duplicates`}>
          Compare…
        </a>
      </div>
      {contacts.map((contact) => (
        <Person contact={contact} isDetailed />
      ))}
    </li>
  )
}
