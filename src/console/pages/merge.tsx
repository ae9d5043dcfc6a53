// Shows contacts side by side with what merging them would give. The contact in the path stays, and `with` has the others.

import type { Child, FC } from 'hono/jsx'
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
import { Icon } from '../ui/icon'
import { Chip, Choice, Empty, Panel, Table, When } from '../ui/parts'
import { count, label } from '../words'
import { Person } from './contact/person'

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
            {url.searchParams.has('from') && (
              <input type="hidden" name="from" value={url.searchParams.get('from') ?? ''} />
            )}
            <input
              type="search"
              name="search"
              value={search}
              aria-label="Name, email, company or phone"
              placeholder="Name, email or phone"
            />
            <button type="submit">Search</button>
          </form>
          <Table
            label="Matching contacts"
            rows={found.filter(({ id }) => id !== heir.id && !ids.includes(id))}
            empty={
              search.trim() ? (
                <Empty icon="search" title="No other contact matches">
                  Try a part of the name, the address or the phone.
                </Empty>
              ) : (
                'Search for another contact that is the same person.'
              )
            }
            columns={{
              Contact: (contact) => <Person contact={contact} isDetailed />,
              Added: ({ created_at }) => <When at={created_at} />,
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
    const back = url.searchParams.get('from') === 'duplicates' ? 'duplicates' : heir.id
    const tools = (
      <a class="button" href={`${view.base}/contacts/${back}`}>
        <Icon name="back" /> {back === heir.id ? 'Back to the contact' : 'Back to the duplicates'}
      </a>
    )
    return { title: `Merge into ${nameOf(heir)}`, tools, body }
  },
}

type Line = { field: string; name: string; read: (contact: Contact) => string; show?: (contact: Contact) => Child }

const inWords = (value: unknown): string => (typeof value === 'boolean' ? (value ? 'Yes' : 'No') : asText(value))

function linesOf(result: Contact, { fields, stages }: Layout): Line[] {
  const plain = (field: 'email' | 'first_name' | 'last_name' | 'phone' | 'company' | 'stage' | 'notes'): Line => ({
    field,
    name: label(field),
    read: (contact) => contact[field] ?? '',
  })
  const custom = (key: string): Line => ({
    field: `custom_fields.${key}`,
    name: fields.find((field) => field.key === key)?.label ?? key,
    read: ({ custom_fields }) =>
      Object.hasOwn(custom_fields, key) ? [custom_fields[key]].flat().map(inWords).join(', ') : '',
  })
  const lines: Line[] = [
    plain('email'),
    { field: 'other_emails', name: 'Other addresses', read: ({ other_emails }) => other_emails.join(', ') },
    ...(['first_name', 'last_name', 'phone', 'company'] as const).map(plain),
    { ...plain('stage'), show: ({ stage }) => <Choice name={stage} among={stages.map(({ name }) => name)} /> },
    {
      field: 'tags',
      name: 'Tags',
      read: ({ tags }) => tags.map(({ name }) => name).join(', '),
      show: ({ tags }) => tags.map((tag) => <Chip tag={tag} />),
    },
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
  const headingOf = (i: number): string => (i === 0 ? 'Stays' : ids.length > 1 ? `Goes in (${i})` : 'Goes in')
  return (
    <Panel title="Compare">
      <div class="parties">
        {parties.map((party, i) => (
          <div>
            <Person contact={party} isDetailed />
            {i === 0 ? (
              <p>
                <span class="status good">Stays</span> <small>The others are merged into this one.</small>
              </p>
            ) : (
              <p class="row">
                <span class="status">{headingOf(i)}</span>
                <a href={linkTo(view, party.id, [heirId, ...without(party.id)])}>Keep this one</a>
                <a href={linkTo(view, heirId, without(party.id))}>Leave out</a>
              </p>
            )}
          </div>
        ))}
      </div>
      <section class="table comparison" aria-label="The contacts and the result, as a table" tabindex={0}>
        <table>
          <thead>
            <tr>
              <th>Field</th>
              <th class="result">After merging</th>
              {parties.map((_, i) => (
                <th>{headingOf(i)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {linesOf(result, layout).map(({ field, name, read, show = read }) => (
              <tr>
                <th scope="row">{name}</th>
                <td class="result" data-heading="After merging">
                  {show(result)}
                </td>
                {parties.map((party, i) => (
                  <td data-heading={headingOf(i)}>{loses(party.id, field) ? <del>{read(party)}</del> : show(party)}</td>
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
