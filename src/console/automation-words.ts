// Triggers and steps in words, for the server's pages and the builder alike.
import { ruleInWords, type Subject } from './rule-words'
import { count, label } from './words'

type Rules = Parameters<typeof ruleInWords>[0]

/** A trigger or a step, with whichever of these its type has. */
export type Part = {
  type: string
  id?: string | undefined
  if?: Rules | null | undefined
  value?: unknown
  seconds?: number | undefined
  days?: number | undefined
  /** The builder's own: that in which a wait is being typed. */
  unit?: string | undefined
} & {
  [Name in
    | 'tag_id'
    | 'segment_id'
    | 'template_id'
    | 'automation_id'
    | 'workspace_id'
    | 'stage'
    | 'field'
    | 'cron'
    | 'subject'
    | 'body'
    | 'category'
    | 'until'
    | 'email'
    | 'text'
    | 'summary'
    | 'interaction_type']?: string | null | undefined
}

/** `names` has those of tags, segments, templates, automations and workspaces, by id. */
export type Vocabulary = { subjects: Subject[]; names: Record<string, string> }

export const TRIGGERS = {
  contact_created: 'A contact is added',
  tag_added: 'A contact gets a tag',
  tag_removed: 'A contact loses a tag',
  stage_changed: 'A contact’s stage changes',
  field_changed: 'A field changes',
  contact_changed: 'Any field or the stage changes',
  segment_entered: 'A contact enters a segment',
  segment_left: 'A contact leaves a segment',
  schedule: 'On a schedule',
  manual: 'Someone is enrolled by hand',
}

export const STEPS = {
  send: ['Send a mail', 'mail'],
  wait: ['Wait', 'clock'],
  add_tag: ['Add a tag', 'tag'],
  remove_tag: ['Remove a tag', 'tag'],
  set_stage: ['Set the stage', 'stage'],
  set_field: ['Set a field', 'field'],
  log_interaction: ['Log on the timeline', 'note'],
  notify: ['Notify a member', 'contact'],
  enrol: ['Enrol in another automation', 'automation'],
  copy: ['Copy to a workspace', 'copy'],
} as const

export const SCHEDULES: Record<string, string> = {
  '0 * * * *': 'Every hour',
  '0 3 * * *': 'Every night at 03:00',
  '0 9 * * *': 'Every day at 09:00',
  '0 9 * * MON': 'Every Monday at 09:00',
  '0 9 1 * *': 'On the 1st of each month at 09:00',
}

export const UNITS = { day: 86_400, hour: 3_600, minute: 60, second: 1 }

export function inUnits(seconds: number, preferred?: string): [amount: number, unit: string] {
  const [unit = 'second', size = 1] =
    Object.entries(UNITS).find(([name, each]) => (preferred ? name === preferred : seconds % each === 0)) ?? []
  return [seconds / size, unit]
}

const named = ({ names }: Vocabulary, id: string | null | undefined): string =>
  names[id ?? ''] ? `“${names[id ?? '']}”` : '(no longer there)'

const fieldLabel = ({ subjects }: Vocabulary, name: string | null | undefined): string =>
  subjects.find(({ field }) => field === name?.replace('custom_fields.', ''))?.label ?? `${name} (deleted)`

export function triggerInWords(trigger: Part, words: Vocabulary): string {
  const { type, tag_id, segment_id, stage, field, cron } = trigger
  if (tag_id) return `A contact ${type === 'tag_added' ? 'gets' : 'loses'} the tag ${named(words, tag_id)}`
  if (segment_id)
    return `A contact ${type === 'segment_entered' ? 'enters' : 'leaves'} the segment ${named(words, segment_id)}`
  if (stage) return `A contact’s stage becomes ${stage}`
  if (field) return `${fieldLabel(words, field)} changes`
  return cron ? (SCHEDULES[cron] ?? `On the schedule ${cron}`) : (Object(TRIGGERS)[type] ?? label(type))
}

function waitInWords({ seconds, days = 0, until }: Part): string {
  if (seconds) return `Wait ${count(...inUnits(seconds))}`
  return until && days === 0 ? `Wait until ${until}` : `Wait ${count(days, 'day')}${until ? `, until ${until}` : ''}`
}

export function stepInWords(step: Part, words: Vocabulary): string {
  const { value } = step
  switch (step.type) {
    case 'send':
      return step.subject ? `Send “${step.subject}”` : `Send the template ${named(words, step.template_id)}`
    case 'wait':
      return waitInWords(step)
    case 'add_tag':
    case 'remove_tag':
      return `${step.type === 'add_tag' ? 'Add' : 'Remove'} the tag ${named(words, step.tag_id)}`
    case 'set_stage':
      return `Set the stage to ${step.stage}`
    case 'set_field':
      return value === null
        ? `Empty ${fieldLabel(words, step.field)}`
        : `Set ${fieldLabel(words, step.field)} to ${value === true ? 'yes' : value === false ? 'no' : [value].flat().join(', ')}`
    case 'log_interaction':
      return `Log ${step.summary ? `“${step.summary}”` : 'an entry'} on the timeline`
    case 'notify':
      return `Notify ${step.email}`
    case 'enrol':
      return `Enrol in ${named(words, step.automation_id)}`
    default:
      return `Copy to ${words.names[step.workspace_id ?? ''] ? `the workspace ${named(words, step.workspace_id)}` : 'another workspace'}`
  }
}

/** What a condition can ask about the mail of the steps before `place`. */
export function mailSubjects(steps: Part[], place = steps.length): Subject[] {
  return steps.slice(0, place).flatMap(({ type, id }, i): Subject | [] =>
    type === 'send'
      ? {
          field: `mail.${id}`,
          label: `Mail of step ${i + 1}`,
          type: 'select',
          operators: ['eq', 'neq'],
          options: ['opened', 'clicked', 'sent'].map((state) => [state, state]),
        }
      : [],
  )
}

export function conditionInWords(rules: Rules, steps: Part[], { subjects }: Vocabulary): string {
  return ruleInWords(rules, [...mailSubjects(steps), ...subjects])
}

type Affected = Record<'active' | 'rescheduled' | 'moved_on' | 'due_at_once' | 'catch_up_minutes', number>

export function affectedInWords({ active, rescheduled, moved_on, due_at_once, catch_up_minutes }: Affected): string {
  if (active === 0) return 'No one is in it now.'
  return [
    `It has ${count(active, 'contact')} in it now.`,
    rescheduled > 0 && `The wait of ${count(rescheduled)} gets another end.`,
    moved_on > 0 && `A removed step has ${count(moved_on)}, who go on with the next.`,
    due_at_once > 0 && `The next step is due at once for ${count(due_at_once)}.`,
    catch_up_minutes > 0 && `They go on a few at a time, over ${count(catch_up_minutes, 'minute')}.`,
  ]
    .filter(Boolean)
    .join(' ')
}
