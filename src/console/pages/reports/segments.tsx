import type { FC } from 'hono/jsx'
import { type SegmentSizes, type Size, SizesQuery } from '../../../reports/segments/schemas'
import { reportSizes, sizesSheet } from '../../../reports/segments/service'
import { useView } from '../../page'
import { AsTable, dayInWords, Line } from '../../ui/charts'
import { Empty, Panel, Table } from '../../ui/parts'
import { count } from '../../words'
import type { Report } from './report'
import { queryIn } from './report'

export const segmentsReport: Report = {
  name: 'segments',
  label: 'Segments',
  icon: 'segment',
  async load(scope, params) {
    const report = await reportSizes(scope, queryIn(SizesQuery, params))
    return { sheet: () => sizesSheet(report), body: <Segments segments={report.data} />, next: report.nextCursor }
  },
}

const Segments: FC<{ segments: SegmentSizes[] }> = ({ segments }) => {
  const { base } = useView()
  if (segments.length === 0)
    return (
      <Empty
        icon="segment"
        title="There is no segment to follow yet"
        action={
          <a class="button" href={`${base}/segments`}>
            Open Segments
          </a>
        }
      >
        Save a segment. From then on it is counted every evening, and its size is drawn here.
      </Empty>
    )
  return (
    <div class="halves">
      {segments.map((segment) => (
        <Sizes segment={segment} />
      ))}
    </div>
  )
}

function noteOn({ status, is_filter_changed }: Size): string {
  const notes = { live: 'Now', counted: '', broken: 'The filter could not be used', not_counted: 'Not counted' }
  return [notes[status], is_filter_changed && 'By a changed filter'].filter(Boolean).join('. ')
}

/** Sizes by two filters say nothing of growth, so this begins at the last edit. */
function trendOf(sizes: Size[]): string {
  const edit = sizes.findLastIndex(({ is_filter_changed }) => is_filter_changed)
  const known = sizes.slice(Math.max(edit, 0)).flatMap(({ date, size }) => (size === null ? [] : { date, size }))
  const [first, last] = [known[0], known.at(-1)]
  if (!first || !last) return 'It has no size in this period.'
  const [size, change] = [count(last.size, 'contact'), last.size - first.size]
  if (first === last) return `${size} on ${dayInWords(last.date)}. It is counted every evening.`
  const trend = change === 0 ? 'as many as' : `${count(Math.abs(change))} ${change > 0 ? 'more' : 'fewer'} than`
  return `${size} on ${dayInWords(last.date)}, ${trend} on ${dayInWords(first.date)}.`
}

const Sizes: FC<{ segment: SegmentSizes }> = ({ segment: { id, name, problem, sizes } }) => {
  const { base } = useView()
  const edits = sizes.filter(({ is_filter_changed }) => is_filter_changed).map(({ date }) => dayInWords(date))
  return (
    <Panel
      title={name}
      tools={
        <a href={`${base}/segments/${id}`} aria-label={`Open ${name}`}>
          Open
        </a>
      }
    >
      {problem ? <p class="problem">Its filter cannot be used. Open it, and correct that.</p> : <p>{trendOf(sizes)}</p>}
      <Line
        label={`The size of ${name} on each day`}
        days={sizes.map(({ date, size, is_filter_changed }) => ({ date, count: size, isBreak: is_filter_changed }))}
      />
      {edits.length > 0 && <small>A dashed line marks a change of the filter: {edits.join(', ')}.</small>}
      <AsTable>
        <Table
          label={name}
          rows={sizes.toReversed()}
          columns={{
            Day: ({ date }) => date,
            '#Size': ({ size }) => (size === null ? '–' : count(size)),
            Note: noteOn,
          }}
        />
      </AsTable>
    </Panel>
  )
}
