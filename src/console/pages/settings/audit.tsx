import type { Child } from 'hono/jsx'
import type { Event } from '../../../crm/events/schemas'
import { listEvents } from '../../../crm/events/service'
import { type Page, pageIn } from '../../page'
import { Panel, Table, When } from '../../ui/parts'
import { count, label } from '../../words'
import { settings } from './tabs'

function inWords({ type, target_ids, details: { contact_ids, ...details } }: Event): string {
  const links = Object.values(Object(contact_ids)).flat().length
  const parts = [
    target_ids.length > 1 && count(target_ids.length, type.replace(/\..*/, '')),
    links > 0 && count(links, 'assignment'),
    ...Object.entries(details)
      .filter(([name]) => !/_ids?$/.test(name))
      .map(
        ([name, value]) =>
          `${name.replaceAll('_', ' ')}: ${[value]
            .flat()
            .map((each) => (typeof each === 'object' ? JSON.stringify(each) : each))
            .join(', ')}`,
      ),
  ]
  return parts.filter(Boolean).join('; ').slice(0, 200).toWellFormed()
}

export const auditPage: Page = {
  path: '/settings/audit',
  async render(view) {
    const { data, nextCursor } = await listEvents(view.scope, { ...pageIn(view), sort: '-created_at' })
    const what = ({ type, target_ids: [id, other] }: Event): Child => {
      const words = label(type.replace('.', ' '))
      return /^(contact\.(?!deleted)|consent)/.test(type) && !other ? (
        <a href={`${view.base}/contacts/${id}`}>{words}</a>
      ) : (
        words
      )
    }
    const columns = {
      When: ({ created_at }: Event) => <When at={created_at} />,
      Who: ({ actor }: Event) => (
        <>
          {actor.name} {actor.type !== 'user' && <small>{actor.type}</small>}
        </>
      ),
      What: what,
      Details: (event: Event) => <span class="quiet">{inWords(event)}</span>,
    }
    return settings(
      <Panel title="Audit log">
        <Table label="Events" rows={data} columns={columns} next={nextCursor} empty="Every change shows here." />
      </Panel>,
    )
  },
}
