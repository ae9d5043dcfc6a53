// An automation as a list to read, with the people at each step or with what a dry run has found.

import type { Child, FC } from 'hono/jsx'
import type { AutomationDryRun } from '../../../automations/dry-run/schemas'
import type { AutomationDetails } from '../../../automations/schemas'
import type { Vocabulary } from '../../automation-words'
import { conditionInWords, STEPS, stepInWords, triggerInWords } from '../../automation-words'
import { useView } from '../../page'
import { Icon, type IconName } from '../../ui/icon'
import { count } from '../../words'

export const FATES = {
  changed: 'would get it',
  unchanged: 'so already',
  skipped: 'skipped',
  left_out: 'may not be mailed',
  undecided: 'depending on opens or clicks',
  exited: 'gone by then',
}

const Line: FC<{ icon: IconName; title: string; notes?: (string | false | null | undefined)[]; aside?: Child }> = ({
  icon,
  title,
  notes = [],
  aside,
}) => (
  <li>
    <span class="badge">
      <Icon name={icon} />
    </span>
    <div>
      <strong>{title}</strong>
      {notes.map((note) => note && <small>{note}</small>)}
    </div>
    <div class="aside">{aside}</div>
  </li>
)

export const Steps: FC<{
  automation: AutomationDetails
  words: Vocabulary
  forecast?: AutomationDryRun | undefined
}> = ({ automation, words, forecast }) => {
  const { trigger, filter, exit, steps, people, allows_reentry } = automation
  const { url } = useView()
  const link = (figure: number, what: string, query: string): Child =>
    figure > 0 && <a href={`${url.pathname}?${query}`}>{`${count(figure)} ${what}`}</a>
  const expected = (i: number): Child =>
    Object.entries(FATES).map(([fate, what]) => {
      const figure: number = Object(forecast?.steps[i])[fate]
      return figure > 0 && <span class={fate === 'changed' ? undefined : 'quiet'}>{`${count(figure)} ${what}`}</span>
    })
  return (
    <ol class="flow">
      <Line
        icon="automation"
        title={triggerInWords(trigger, words)}
        notes={[
          filter && `Only if ${conditionInWords(filter, steps, words)}`,
          allows_reentry ? 'A contact can go through it again.' : 'Each contact goes through it once.',
        ]}
        aside={forecast && `${count(forecast.total)} would enter`}
      />
      {steps.map((step, i) => (
        <Line
          icon={STEPS[step.type][1]}
          title={`${i + 1}. ${stepInWords(step, words)}`}
          notes={[
            step.if && `Only if ${conditionInWords(step.if, steps, words)}`,
            step.type === 'send' && step.category && `Only to subscribers of ${step.category}`,
          ]}
          aside={
            forecast
              ? expected(i)
              : link(
                  new Map(Object.entries(people.at_step)).get(step.id ?? '') ?? 0,
                  'here',
                  `status=active&step=${step.id}`,
                )
          }
        />
      ))}
      <Line
        icon="check"
        title="Done"
        notes={[exit && `They leave early once ${conditionInWords(exit, steps, words)}`]}
        aside={
          !forecast && [
            link(people.completed, 'completed', 'status=completed'),
            link(people.exited, 'left early', 'status=exited'),
          ]
        }
      />
    </ol>
  )
}
