// The rates of mail, as campaigns and sequences both show them.

import type { Child, FC } from 'hono/jsx'
import { NamedRecords } from '../../../crm/named-repository'
import type { Compared, Rates } from '../../../reports/mail/schemas'
import type { View } from '../../page'
import { Shares } from '../../ui/charts'
import { Table } from '../../ui/parts'
import { Picker } from '../../ui/picker'
import { count, percent } from '../../words'

/** As the picker names its field. */
const SEGMENTS = 'segment_ids:list'

export function segmentsIn(params: URLSearchParams): { segment_ids?: string[] } {
  const segment_ids = params.getAll(SEGMENTS).filter(Boolean)
  return segment_ids.length > 0 ? { segment_ids } : {}
}

export async function segmentPicker({ scope, url }: View): Promise<Child> {
  const ids = segmentsIn(url.searchParams).segment_ids ?? []
  const names = await new NamedRecords('segment').names(scope, ids)
  const chosen = ids.map((id) => ({ id, name: names.get(id) ?? 'A deleted segment' }))
  return <Picker name="segment_ids" label="Compare by segment" of="segments" chosen={chosen} isMany />
}

export type RatedMail = Compared & { label: Child }

export const RatesOfMail: FC<{ heading: string; label: string; mail: RatedMail[] }> = ({ heading, label, mail }) => {
  const rows = mail.flatMap((own): (Rates & { label: Child })[] => [
    own,
    ...own.by_segment.map((part) => ({ ...part, label: <span class="within">in {part.name}</span> })),
  ])
  return (
    <>
      <Shares
        names={['Opened', 'Clicked']}
        bars={rows.map((row) => ({ label: row.label, outer: row.rates.opened, inner: row.rates.clicked }))}
      />
      <Table
        label={label}
        rows={rows}
        columns={{
          [heading]: (row) => row.label,
          '#Sent': ({ counts }) => count(counts.sent),
          '#Delivered': ({ rates }) => percent(rates.delivered),
          '#Opened': ({ rates }) => percent(rates.opened),
          '#Clicked': ({ rates }) => percent(rates.clicked),
          '#Bounced': ({ rates }) => percent(rates.bounced),
          '#Unsubscribed': ({ rates }) => percent(rates.unsubscribed),
          '#Spam': ({ rates }) => percent(rates.complained),
        }}
      />
    </>
  )
}

export const AboutRates: FC = () => (
  <small>
    Each rate is a share of the messages sent. A segment stands for those who are in it now. Mail in the sandbox has
    only the opens and clicks that someone has simulated.
  </small>
)
