// What each type of trigger and of step asks for.
import type { FC } from 'hono/jsx/dom'
import type { Part } from '#types/console/automation-words'
import type { AutomationSetup } from '#types/console/pages/automations/edit'
import type { Subject } from '#types/console/rule-words'
import { SETTABLE_FIELDS, WATCHABLE_FIELDS } from '../../../automations/fields'
import { inUnits, SCHEDULES, UNITS } from '../../automation-words'
import { label } from '../../words'
import { optionsOf, typed } from '../rules/drafts'
import { Select, Value } from '../rules/value'
import { Named, Text } from './controls'

type Props = { part: Part; setup: AutomationSetup; onChange: (part: Part) => void }

const ENTRY_TYPES = ['note', 'action', 'event', 'call', 'meeting']

const stagesIn = ({ subjects }: AutomationSetup): Subject['options'] =>
  subjects.find(({ type }) => type === 'stage')?.options ?? []

/** The defined fields, and these built-in ones. */
function fieldsIn({ subjects, fieldKeys }: AutomationSetup, builtIn: readonly string[]): Subject[] {
  return subjects.filter(({ field }) => fieldKeys.includes(field) || builtIn.includes(field))
}

const choicesOf = (subjects: Subject[]): [string, string][] => subjects.map(({ field, label }) => [field, label])

function firstValue(subject: Subject | undefined): unknown {
  const [option] = subject ? (optionsOf(subject)[0] ?? []) : []
  if (!subject || option === undefined) return subject?.type === 'date' ? 'today' : null
  return subject.type === 'multi_select' ? [option] : typed(subject, 'eq', option)
}

/** A part of this type, with whatever has a natural start. */
export function newPart(type: string, setup: AutomationSetup): Part {
  const [field] = fieldsIn(setup, SETTABLE_FIELDS)
  const starts: Record<string, Partial<Part>> = {
    schedule: { cron: '0 9 * * *' },
    field_changed: { field: field?.field },
    set_field: { field: field?.field, value: firstValue(field) },
    set_stage: { stage: stagesIn(setup)[0]?.[0] },
    wait: { days: 1 },
    send: { subject: '', body: '' },
    notify: { email: setup.members[0] },
  }
  return { type, ...starts[type] }
}

export const PartFields: FC<Props> = (props) => {
  const { part, setup, onChange } = props
  const set = (change: Partial<Part>): void => onChange({ ...part, ...change })
  const named = (kind: 'tag' | 'segment' | 'automation' | 'workspace'): ReturnType<FC> => (
    <Named
      label={label(kind)}
      of={`${kind}s`}
      id={part[`${kind}_id`]}
      names={setup.names}
      onPick={(id) => set({ [`${kind}_id`]: id })}
    />
  )
  if (part.type.split('_').includes('tag')) return named('tag')
  if (part.type.includes('segment')) return named('segment')
  switch (part.type) {
    case 'enrol':
      return named('automation')
    case 'copy':
      return named('workspace')
    case 'stage_changed':
      return (
        <Select
          label="Stage"
          options={[['', 'To any stage'], ...stagesIn(setup)]}
          value={part.stage ?? ''}
          onPick={(stage) => set({ stage: stage || null })}
        />
      )
    case 'set_stage':
      return (
        <Select label="Stage" options={stagesIn(setup)} value={part.stage ?? ''} onPick={(stage) => set({ stage })} />
      )
    case 'field_changed':
      return (
        <Select
          label="Field"
          options={choicesOf(fieldsIn(setup, WATCHABLE_FIELDS))}
          value={part.field ?? ''}
          onPick={(field) => set({ field })}
        />
      )
    case 'schedule':
      return <Schedule {...props} />
    case 'set_field':
      return <FieldValue {...props} />
    case 'wait':
      return <Wait {...props} />
    case 'send':
      return <Mail {...props} />
    case 'log_interaction':
      return (
        <div class="row wide">
          <Select
            label="Type"
            options={ENTRY_TYPES.map((type) => [type, label(type)])}
            value={part.interaction_type ?? 'note'}
            onPick={(interaction_type) => set({ interaction_type })}
          />
          <Text label="Text" value={part.summary} isOptional onInput={(summary) => set({ summary: summary || null })} />
        </div>
      )
    case 'notify':
      return (
        <div class="row wide">
          <Text label="The member’s address" value={part.email} choices="members" onInput={(email) => set({ email })} />
          <Text label="A line for them" value={part.text} isOptional onInput={(text) => set({ text: text || null })} />
        </div>
      )
    default:
      return null
  }
}

const Schedule: FC<Props> = ({ part, setup, onChange }) => (
  <div class="row">
    <Select
      label="How often"
      options={[...Object.entries(SCHEDULES), ['', 'Another schedule']]}
      value={SCHEDULES[part.cron ?? ''] ? (part.cron ?? '') : ''}
      onPick={(cron) => onChange({ ...part, cron: cron || '30 8 * * FRI' })}
    />
    <Text label="As a cron expression" value={part.cron} onInput={(cron) => onChange({ ...part, cron })} />
    <small>{setup.zone}</small>
  </div>
)

const FieldValue: FC<Props> = ({ part, setup, onChange }) => {
  const fields = fieldsIn(setup, SETTABLE_FIELDS)
  const subject = fields.find(({ field }) => field === part.field?.replace('custom_fields.', ''))
  const set = (value: unknown): void => onChange({ ...part, value })
  const isChoice = subject && optionsOf(subject).length > 0 && part.value !== null
  return (
    <div class="row">
      <Select
        label="Field"
        options={choicesOf(fields)}
        value={subject?.field ?? part.field ?? ''}
        onPick={(field) => onChange({ ...part, field, value: firstValue(fields.find((each) => each.field === field)) })}
      />
      <span key={part.field}>
        {isChoice ? (
          <Value
            part={{
              field: subject.field,
              operator: subject.type === 'multi_select' ? 'in' : 'eq',
              value: Object(part).value,
            }}
            subject={subject}
            onChange={({ value }) => set(value)}
          />
        ) : (
          <Text
            label={subject?.type === 'date' ? 'A date, or today' : 'Value, or nothing to empty it'}
            value={String(part.value ?? '')}
            isOptional
            onInput={(text) => set(text === '' ? null : subject ? typed(subject, 'eq', text) : text)}
          />
        )}
      </span>
    </div>
  )
}

const Wait: FC<Props> = ({ part, setup, onChange }) => {
  const { seconds, days, until, ...rest } = part
  const [amount, unit] = seconds === undefined ? [days ?? 0, 'day'] : inUnits(seconds, part.unit)
  const set = (newAmount: number, newUnit: string, newUntil = until): void =>
    onChange(
      newUnit === 'day'
        ? { ...rest, days: newAmount, until: newUntil || undefined }
        : { ...rest, unit: newUnit, seconds: newAmount * Object(UNITS)[newUnit] },
    )
  return (
    <div class="row">
      <Text label="How long" type="number" value={amount} onInput={(text) => set(Number(text), unit)} />
      <Select
        label="Unit"
        options={Object.keys(UNITS).map((each) => [each, `${each}s`])}
        value={unit}
        onPick={(picked) => set(amount, picked)}
      />
      {unit === 'day' && (
        <span class="row">
          until{' '}
          <Text label="Time of day" type="time" value={until} isOptional onInput={(time) => set(amount, unit, time)} />{' '}
          <small>{setup.zone}</small>
        </span>
      )}
    </div>
  )
}

const Mail: FC<Props> = ({ part, setup, onChange }) => {
  const { subject, body, template_id, ...rest } = part
  const isOwn = subject !== undefined || body !== undefined
  return (
    <div class="mail-step">
      <div class="row">
        <Select
          label="Text"
          options={[
            ['own', 'Written here'],
            ['template', 'From a template'],
          ]}
          value={isOwn ? 'own' : 'template'}
          onPick={(how) => onChange(how === 'own' ? { ...rest, subject: '', body: '' } : rest)}
        />
        <Select
          label="Category"
          options={[
            ['', 'To all who have not opted out'],
            ...setup.categories.map(([key, name]): [string, string] => [key, `To subscribers of ${name}`]),
          ]}
          value={part.category ?? ''}
          onPick={(category) => onChange({ ...part, category: category || null })}
        />
      </div>
      {isOwn ? (
        <div class="mail-step" key="own">
          <Text
            label="Subject"
            value={subject}
            isOptional={Boolean(template_id)}
            onInput={(text) => onChange({ ...part, subject: text })}
          />
          <Text
            label="Body"
            rows={5}
            value={body}
            isOptional={Boolean(template_id)}
            onInput={(text) => onChange({ ...part, body: text })}
          />
          <small>
            {'Markdown, with merge fields such as {{first_name | there}}. A template has a toolbar and a preview.'}
          </small>
        </div>
      ) : (
        <Named
          key="template"
          label="Template"
          of="templates"
          id={template_id}
          names={setup.names}
          onPick={(id) => onChange({ ...part, template_id: id })}
        />
      )}
    </div>
  )
}
