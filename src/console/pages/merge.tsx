// Shows contacts side by side with what merging them would give. The contact in the path stays, and `with` has the others.
import type { FC } from 'hono/jsx'
import { z } from 'zod'
import type { Layout } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import { ContactQuery } from '../../crm/contacts/filter/schemas'
import { listContacts } from '../../crm/contacts/list'
import type { Contact } from '../../crm/contacts/schemas'
import { getContact, getContacts } from '../../crm/contacts/service'
import { ContactMerge, type MergedContact } from '../../crm/merging/schemas'
import { mergeContacts } from '../../crm/merging/service'
import { asText, nameOf } from '../contact-words'
import { action, type Page, parse, useView, type View } from '../page'
import { Form } from '../ui/form'
import { Panel, Table } from '../ui/parts'
import { count, label } from '../words'

const othersIn = ({ url }: View): string[] =>
  url.searchParams
    .getAll('with')
    .flatMap((list) => list.split(','))
    .filter(Boolean)

function linkTo({ base, url }: View, id: string, others: string[]): string {
  const from = url.searchParams.get('from')
  return `${base}/contacts/${id}/merge?${new URLSearchParams({ with: others.join(), ...(from && { from }) })}`
}

export const mergePage: Page = {
  path: '/contacts/:id/merge',
  actions: {
    merge: action(
      'member',
      z.unknown(),
      async (scope, _, id, view) => {
        const merged = await mergeContacts(scope, id, parse(ContactMerge, { source_ids: othersIn(view) }))
        return view.url.searchParams.get('from') === 'duplicates' ? 'duplicates' : merged.id
      },
      (next) => ({ notice: 'Merged.', go: `/contacts/${next}` }),
    ),
  },
  async render(view) {
    const { scope, url } = view
    const heir = await getContact(scope, view.id)
    const asked = othersIn(view).filter((id) => id !== heir.id)
    const order = asked.length > 0 ? parse(ContactMerge, { source_ids: asked, dry_run: true }) : undefined
    const result = order && (await mergeContacts(scope, heir.id, order))
    const sources = (await getContacts(scope, order?.source_ids ?? [])).filter(({ id }) => id !== heir.id)
    const search = url.searchParams.get('search') ?? (result ? '' : nameOf(heir))
    const found = search.trim()
      ? (await listContacts(scope, parse(ContactQuery, { search, limit: '20', total: 'false' }))).data
      : []
    const ids = sources.map(({ id }) => id)
    const body = (
      <>
        {result && sources.length > 0 && (
          <Comparison parties={[heir, ...sources]} result={result} layout={await layoutOf(scope)} />
        )}
        <Panel title={result ? 'Add another contact' : 'Find the other contact'}>
          <form class="row">
            <input type="hidden" name="with" value={ids.join()} />
            <input
              type="search"
              name="search"
              value={search}
              aria-label="Name, email, company or phone"
              placeholder="Name, email, company or phone"
            />
            <button type="submit">Search</button>
          </form>
          <Table
            label="Matching contacts"
            rows={found.filter(({ id }) => id !== heir.id && !ids.includes(id))}
            empty={search.trim() ? 'No other contact matches.' : 'Search for it.'}
            columns={{
              Name: nameOf,
              Email: ({ email }) => email,
              Phone: ({ phone }) => phone,
              Company: ({ company }) => company,
              '': ({ id }) => (
                <a class="button" href={linkTo(view, heir.id, [...ids, id])}>
                  Compare…
                </a>
              ),
            }}
          />
        </Panel>
      </>
    )
    return { title: `Merge into ${nameOf(heir)}`, body }
  },
}

type Line = { field: string; name: string; read: (contact: Contact) => string }

function linesOf(result: Contact, { fields }: Layout): Line[] {
  const plain = (field: 'email' | 'first_name' | 'last_name' | 'phone' | 'company' | 'stage' | 'notes'): Line => ({
    field,
    name: label(field),
    read: (contact) => contact[field] ?? '',
  })
  const custom = (key: string): Line => ({
    field: `custom_fields.${key}`,
    name: fields.find((field) => field.key === key)?.label ?? key,
    read: ({ custom_fields }) =>
      Object.hasOwn(custom_fields, key) ? [custom_fields[key]].flat().map(asText).join(', ') : '',
  })
  const lines: Line[] = [
    plain('email'),
    { field: 'other_emails', name: 'Other addresses', read: ({ other_emails }) => other_emails.join(', ') },
    ...(['first_name', 'last_name', 'phone', 'company', 'stage'] as const).map(plain),
    { field: 'tags', name: 'Tags', read: ({ tags }) => tags.map(({ name }) => name).join(', ') },
    ...Object.keys(result.custom_fields).map(custom),
    plain('notes'),
    { field: 'is_unsubscribed', name: 'Unsubscribed', read: ({ is_unsubscribed }) => (is_unsubscribed ? 'Yes' : '') },
  ]
  return lines.filter(({ read }) => read(result) !== '')
}

const Comparison: FC<{ parties: Contact[]; result: MergedContact; layout: Layout }> = ({ parties, result, layout }) => {
  const view = useView()
  const [heirId = '', ...ids] = parties.map(({ id }) => id)
  const loses = (id: string, field: string): boolean =>
    result.lost_values?.some((lost) => lost.contact_id === id && lost.field === field) ?? false
  const without = (id: string): string[] => ids.filter((other) => other !== id)
  return (
    <Panel title="Preview">
      <section class="table comparison" aria-label="The contacts and the result, as a table" tabindex={0}>
        <table>
          <thead>
            <tr>
              <th>Field</th>
              <th>After merging</th>
              <th>Stays</th>
              {ids.map((id) => (
                <th>
                  Goes in <a href={linkTo(view, id, [heirId, ...without(id)])}>Keep this one</a>{' '}
                  <a href={linkTo(view, heirId, without(id))}>Leave out</a>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {linesOf(result, layout).map(({ field, name, read }) => (
              <tr>
                <th scope="row">{name}</th>
                <td data-heading="After merging">
                  <strong>{read(result)}</strong>
                </td>
                {parties.map((party, i) => (
                  <td data-heading={i === 0 ? 'Stays' : 'Goes in'}>
                    {loses(party.id, field) ? <del>{read(party)}</del> : read(party)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <p class="quiet">
        Timelines, messages and opt-outs are joined. A value that is struck out is kept on the timeline.
      </p>
      <div class="row">
        <Form
          action="merge"
          submit="Merge"
          confirm={`Merge ${count(parties.length, 'contact')} into one? This cannot be undone.`}
        />
      </div>
    </Panel>
  )
}
