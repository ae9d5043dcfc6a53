import { z } from '@hono/zod-openapi'
import type { FC } from 'hono/jsx'
import type { Layout } from '../../../../book/definitions'
import { layoutOf } from '../../../../book/layout'
import { eventFamilies } from '../../../../connections/webhooks/service'
import { KEEP_EVENTS_DAYS } from '../../../../crm/events/limits'
import type { Event } from '../../../../crm/events/schemas'
import { searchEvents } from '../../../../crm/events/search'
import { MAX_SEARCH_LENGTH } from '../../../../crm/limits'
import type { Wanted } from '../../../../operations/names/repository'
import { findNames, NAMED_KINDS } from '../../../../operations/names/repository'
import { dayOf, startOf } from '../../../../platform/calendar'
import { isObject } from '../../../../platform/text/json'
import type { Page, View } from '../../../page'
import { pageIn, useView } from '../../../page'
import { Icon } from '../../../ui/icon'
import { Empty, Pager, Panel, When } from '../../../ui/parts'
import { settings } from '../tabs'
import { Mentions, NAMED_IN_A_SENTENCE } from './mentions'
import { actorName, linkedContacts, sentenceOf, targetKind } from './sentences'
import { familyOf, topicOf } from './topics'

const Day = z.iso.date().optional().catch(undefined)

const Filters = z.object({
  topic: z.string().regex(/^\w+$/).optional().catch(undefined),
  who: z.string().trim().min(1).max(MAX_SEARCH_LENGTH).optional().catch(undefined),
  from: Day,
  to: Day,
})

type Filters = z.infer<typeof Filters>

export const auditPage: Page = {
  path: '/settings/audit',
  async render(view) {
    const { scope, url } = view
    const [filters, layout] = [Filters.parse(Object.fromEntries(url.searchParams)), await layoutOf(scope)]
    const { topic, who, from, to } = filters
    const { data, nextCursor } = await searchEvents(scope, pageIn(view), {
      family: topic,
      actorName: who,
      since: from === undefined ? undefined : startOf(dayOf(from), layout.timeZone),
      before: to === undefined ? undefined : startOf(dayOf(to) + 1, layout.timeZone),
    })
    const mentions = await mentionsIn(view, data, layout)
    return settings(
      <Panel title="Audit log">
        <FilterForm {...filters} />
        {data.length === 0 && (
          <Empty icon="audit" title={nextCursor ? 'Nothing so far' : 'No change matches'}>
            {nextCursor
              ? 'There is a lot to look through. The next page goes further back.'
              : `Try other filters. Changes are kept for ${KEEP_EVENTS_DAYS} days.`}
          </Empty>
        )}
        {data.length > 0 && (
          <ol class="events">
            {data.map((event) => (
              <li>
                <Icon name={topicOf(event.type).icon} />
                <span>
                  <strong>{actorName(event)}</strong> {sentenceOf(event, mentions, layout)}
                </span>
                <When at={event.created_at} />
              </li>
            ))}
          </ol>
        )}
        <Pager next={nextCursor} />
      </Panel>,
    )
  },
}

/** Events hold ids, so the names are looked up now: in one call to the book, and one to the directory. */
async function mentionsIn({ scope, base, role }: View, events: Event[], layout: Layout): Promise<Mentions> {
  const wanted = events.flatMap((event): Wanted[] => {
    const { type, target_ids, details } = event
    const kind = targetKind(familyOf(type))
    const some = (of: string, ids: unknown[]): Wanted[] =>
      ids.slice(0, NAMED_IN_A_SENTENCE).flatMap((id) => (typeof id === 'string' ? { kind: of, id } : []))
    return [
      ...some(kind, target_ids),
      ...some(kind, [details.into_id]),
      ...some('contact', [details.contact_id]),
      ...some('contact', linkedContacts(event)),
    ]
  })
  const sought = NAMED_KINDS.filter((kind) => role === 'admin' || !ADMINS_ONLY.includes(kind))
  const names = await findNames(
    scope,
    wanted.filter(({ kind }) => sought.includes(kind)),
  )
  for (const { id, label } of layout.fields) names.set(id, label)
  const former = new Map(events.toReversed().flatMap(recordedNames))
  return new Mentions(base, names, former, [...sought, 'field'])
}

/** Only admins may list these, and a webhook's address can hold a secret. */
const ADMINS_ONLY = ['member', 'key', 'webhook', 'script']

function recordedNames({ type, target_ids: [id = ''], details }: Event): [id: string, name: string][] {
  if (isObject(details.names)) return Object.entries(details.names).map(([each, name]) => [each, String(name)])
  const name = details.name ?? (familyOf(type) === 'field' ? (details.label ?? details.key) : undefined)
  return typeof name === 'string' ? [[id, name]] : []
}

const FilterForm: FC<Filters> = ({ topic, who, from, to }) => {
  const { scope, url } = useView()
  const topics = eventFamilies(scope)
    .map((family) => ({ family: familyOf(family), name: topicOf(family).name }))
    .sort((a, b) => a.name.localeCompare(b.name))
  return (
    <form class="form inline audit-filters" aria-label="Filter the audit log">
      <div class="field">
        <label for="topic">About</label>
        <select id="topic" name="topic">
          <option value="">Everything</option>
          {topics.map(({ family, name }) => (
            <option value={family} selected={family === topic}>
              {name}
            </option>
          ))}
        </select>
      </div>
      <div class="field">
        <label for="who">Who</label>
        <input id="who" name="who" value={who} placeholder="A person or a key" maxlength={MAX_SEARCH_LENGTH} />
      </div>
      <div class="field">
        <label for="from">From</label>
        <input id="from" name="from" type="date" value={from} />
      </div>
      <div class="field">
        <label for="to">To</label>
        <input id="to" name="to" type="date" value={to} />
      </div>
      <button type="submit">
        <Icon name="filter" /> Filter
      </button>
      {(from ?? to) && <small>Days begin in the workspace’s time zone.</small>}
      {(topic ?? who ?? from ?? to) && (
        <a class="button" href={url.pathname}>
          Clear
        </a>
      )}
    </form>
  )
}
