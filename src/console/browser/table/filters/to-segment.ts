// Saves the table's filter as a segment.
import type { Rules } from '#types/crm/contacts/filter/rule-schemas'
import type { Segment, SegmentPreview } from '#types/crm/segments/schemas'
import { count } from '../../../words'
import { call } from '../../api'
import { ask } from '../ask'
import { announce } from '../messages'
import { currentFilter, setFilter } from '../state'
import { conditionsOf } from './conditions'

const NO_CONDITIONS: Record<string, string> = {
  search: 'the search',
  untagged: '“Without any tag”',
  import_id: 'the import',
  email: 'the address',
}

export async function saveAsSegment(): Promise<void> {
  const { rules, segment_id, ...rest } = currentFilter()
  const within = segment_id
    ? conditionsOf({ rules: (await call<Segment>('GET', `/segments/${segment_id}`)).filter })
    : []
  const filter: Rules = { match: 'all', conditions: [...within, ...conditionsOf({ rules })] }
  const { total } = await call<SegmentPreview>('POST', '/segments/preview', { filter })
  const leftOut = Object.keys(rest).flatMap((name) =>
    name === 'search_in' ? [] : (NO_CONDITIONS[name] ?? 'a part of the link'),
  )
  const warning =
    leftOut.length > 0
      ? ` A segment cannot hold ${[...new Set(leftOut)].join(' or ')}, so that is left out. A view can.`
      : ''
  const done = await ask({
    kind: 'segment',
    text: `Save these conditions as a segment? It has ${count(total, 'contact')} now, and stays up to date.${warning}`,
    button: 'Save segment',
    async act({ name }) {
      const segment = await call<Segment>('POST', '/segments', { name, filter })
      setFilter({ ...rest, segment_id: segment.id })
      return `Saved the segment “${segment.name}”.`
    },
  })
  if (done) announce(done)
}
