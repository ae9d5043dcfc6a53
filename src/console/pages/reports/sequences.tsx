import type { FC } from 'hono/jsx'
import type { SequenceRates } from '../../../reports/mail/schemas'
import { SequenceRatesQuery } from '../../../reports/mail/schemas'
import { reportSequences, sequencesSheet } from '../../../reports/mail/sequences'
import { useView } from '../../page'
import { Empty, Panel } from '../../ui/parts'
import type { RatedMail } from './rates'
import { AboutRates, RatesOfMail, segmentPicker, segmentsIn } from './rates'
import type { Report } from './report'
import { queryIn } from './report'

export const sequencesReport: Report = {
  name: 'sequences',
  label: 'Sequences',
  icon: 'numbered-list',
  controls: segmentPicker,
  async load(scope, params) {
    const report = await reportSequences(scope, queryIn(SequenceRatesQuery, params, segmentsIn(params)))
    return { sheet: () => sequencesSheet(report), body: <Sequences sequences={report.data} />, next: report.nextCursor }
  },
}

const Sequences: FC<{ sequences: SequenceRates[] }> = ({ sequences }) => {
  const { base } = useView()
  if (sequences.length === 0)
    return (
      <Empty
        icon="numbered-list"
        title="No automation sends mail yet"
        action={
          <a class="button" href={`${base}/automations`}>
            Open Automations
          </a>
        }
      >
        Give an automation a step that sends mail, and the rates of each step show here.
      </Empty>
    )
  return (
    <>
      {sequences.map((sequence) => (
        <Panel
          title={sequence.name}
          tools={
            <a href={`${base}/automations/${sequence.id}`} aria-label={`Open ${sequence.name}`}>
              Open
            </a>
          }
        >
          {sequence.counts.sent > 0 ? (
            <RatesOfMail heading="Mail" label={sequence.name} mail={mailOf(sequence)} />
          ) : (
            <p class="quiet">It has sent no mail in this period.</p>
          )}
        </Panel>
      ))}
      <AboutRates />
    </>
  )
}

function mailOf(sequence: SequenceRates): RatedMail[] {
  const steps = sequence.steps.map((step, i) => ({
    ...step,
    label: step.is_removed ? 'A removed step' : `${i + 1}. ${step.subject ?? 'No subject'}`,
  }))
  return steps.length > 1 ? [...steps, { ...sequence, label: <strong>All its mail</strong> }] : steps
}
