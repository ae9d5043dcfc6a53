// The segment builder. It keeps its filter in a hidden field of the page's form, and previews each change.
import { createPortal, type FC, render, useEffect, useState } from 'hono/jsx/dom'
import type { BuilderSetup } from '#types/console/pages/segments'
import type { Subject } from '#types/console/rule-words'
import type { Rule, Rules } from '#types/crm/contacts/filter/rule-schemas'
import type { SegmentPreview } from '#types/crm/segments/schemas'
import { count } from '../words'
import { BASE, call, messageOf, Refusal } from './api'
import { find } from './dom'

const PREVIEW_DELAY_MS = 250

const WORDS: Record<Rule['operator'], string> = {
  has: 'has',
  not_has: 'does not have',
  eq: 'is',
  neq: 'is not',
  in: 'is any of',
  contains: 'contains',
  not_contains: 'does not contain',
  starts_with: 'starts with',
  gt: 'is after or over',
  gte: 'is at least',
  lt: 'is before or under',
  lte: 'is at most',
  within_days: 'is within the last (days)',
  in_next_days: 'is within the next (days)',
  anniversary_in_next_days: 'has its anniversary within the next (days)',
  is_set: 'is set',
  is_not_set: 'is not set',
}

const host = find('#builder')
const { subjects, filter: saved, maxDepth }: BuilderSetup = JSON.parse(host.dataset.setup ?? '')

/** One that was deleted still shows, so that it can be replaced. */
function subjectOf({ field, operator }: Rule): Subject {
  const known = subjects.find((subject) => subject.field === field.replace(/^custom_fields\./, ''))
  return known ?? { field, label: `${field} (deleted)`, type: 'text', operators: [operator], options: [] }
}

function optionsOf({ type, options }: Subject): [string, string][] {
  return type === 'boolean'
    ? [
        ['true', 'Yes'],
        ['false', 'No'],
      ]
    : options
}

const countsDays = (operator: Rule['operator']): boolean => operator.endsWith('_days')

const isChoice = (subject: Subject): boolean => subject.type === 'tag' || optionsOf(subject).length > 0

function typed({ type }: Subject, operator: Rule['operator'], text: string): string | number | boolean {
  if (type === 'boolean') return text === 'true'
  return (type === 'number' || countsDays(operator)) && text.trim() !== '' && Number.isFinite(Number(text))
    ? Number(text)
    : text
}

function newRule(subject: Subject | undefined, wanted?: Rule['operator']): Rule {
  const operator = wanted ?? subject?.operators[0] ?? 'eq'
  if (!subject || operator.endsWith('_set')) return { field: subject?.field ?? '', operator }
  const value = countsDays(operator) ? 30 : typed(subject, operator, optionsOf(subject)[0]?.[0] ?? '')
  return { field: subject.field, operator, value: operator === 'in' ? [value] : value }
}

const firstRule = (): Rule => newRule(subjects.find(({ options }) => options.length > 0))

const isBlank = (part: Rule | Rules): boolean =>
  'match' in part ? part.conditions.some(isBlank) : [part.value].flat().includes('')

type Props<Part> = {
  part: Part
  path: string
  issues: Refusal['issues']
  onChange: (part: Part) => void
  onRemove?: (() => void) | undefined
}

const valueIn = (event: Event): string => Object(event.target).value

const Select: FC<{ label: string; options: [string, string][]; value: string; onPick: (value: string) => void }> = ({
  label,
  options,
  value,
  onPick,
}) => (
  <select aria-label={label} onChange={(event) => onPick(valueIn(event))}>
    {!options.some(([each]) => each === value) && (
      <option value={value} selected>
        {value}
      </option>
    )}
    {options.map(([each, words]) => (
      <option key={each} value={each} selected={each === value}>
        {words}
      </option>
    ))}
  </select>
)

const Value: FC<Pick<Props<Rule>, 'part' | 'onChange'>> = ({ part, onChange }) => {
  const [subject, { operator }, values] = [subjectOf(part), part, [part.value ?? []].flat().map(String)]
  const set = (texts: string[]): void => {
    const list = texts.map((text) => typed(subject, operator, text))
    onChange({ ...part, value: operator === 'in' ? list : list[0] })
  }
  if (operator === 'in' && isChoice(subject)) {
    const toggle = (value: string): void =>
      set(values.includes(value) ? values.filter((other) => other !== value) : [...values, value])
    return (
      <span class="choices">
        {optionsOf(subject).map(([value, words]) => (
          <label class="choice">
            <input type="checkbox" checked={values.includes(value)} onChange={() => toggle(value)} /> {words}
          </label>
        ))}
      </span>
    )
  }
  if (isChoice(subject))
    return (
      <Select label="Value" options={optionsOf(subject)} value={values[0] ?? ''} onPick={(value) => set([value])} />
    )
  // These keep their own text, which would otherwise lose a decimal point or a line break as it is typed.
  const start = (field: HTMLInputElement | HTMLTextAreaElement | null): void => {
    if (field && field !== document.activeElement) field.value = values.join('\n')
  }
  if (operator === 'in')
    return (
      <textarea
        aria-label="Values, one on each line"
        placeholder="One on each line"
        ref={start}
        onInput={(event) => set(valueIn(event).trim().split('\n'))}
      />
    )
  const isDate =
    (subject.type === 'date' || subject.type === 'time') && !countsDays(operator) && (values[0] ?? '').length <= 10
  return (
    <input
      aria-label="Value"
      type={isDate ? 'date' : 'text'}
      required
      ref={start}
      onInput={(event) => set([valueIn(event)])}
    />
  )
}

const Remove: FC<{ what: string; onRemove: (() => void) | undefined }> = ({ what, onRemove }) =>
  onRemove ? (
    <button type="button" class="remove" aria-label={`Remove this ${what}`} onClick={onRemove}>
      ×
    </button>
  ) : null

const Condition: FC<Props<Rule>> = ({ part, path, issues, onChange, onRemove }) => {
  const subject = subjectOf(part)
  const switchTo = (name: string): void => {
    const next = newRule(
      subject,
      subject.operators.find((operator) => operator === name),
    )
    const isPlain = ({ operator }: Rule): boolean => !/^(in|.*_days|is_.*set)$/.test(operator)
    onChange(isPlain(next) && isPlain(part) ? { ...next, value: part.value } : next)
  }
  return (
    <div class="condition">
      <Select
        label="Field"
        options={subjects.map(({ field, label }) => [field, label])}
        value={subject.field}
        onPick={(field) => onChange(newRule(subjects.find((each) => each.field === field)))}
      />
      <Select
        label="Test"
        options={subject.operators.map((operator) => [operator, WORDS[operator]])}
        value={part.operator}
        onPick={switchTo}
      />
      {!part.operator.endsWith('_set') && (
        <Value key={`${part.field} ${part.operator}`} part={part} onChange={onChange} />
      )}
      <Remove what="condition" onRemove={onRemove} />
      <small class="error">{issues.find((issue) => issue.path.startsWith(`${path}.`))?.message}</small>
    </div>
  )
}

const Group: FC<Props<Rules> & { depth: number }> = ({ part, path, issues, depth, onChange, onRemove }) => {
  const { match, conditions } = part
  const set = (changed: Rules['conditions']): void => onChange({ match, conditions: changed })
  return (
    <div class="group">
      <div class="row">
        <Select
          label="Match"
          options={[
            ['all', 'All of these'],
            ['any', 'Any of these'],
          ]}
          value={match}
          onPick={(value) => onChange({ conditions, match: value === 'any' ? value : 'all' })}
        />
        <Remove what="group" onRemove={onRemove} />
      </div>
      {conditions.map((inner, i) => {
        const shared = {
          key: `${i} of ${conditions.length}`,
          path: `${path}.conditions.${i}`,
          issues,
          onChange: (changed: Rule | Rules) => set(conditions.with(i, changed)),
          onRemove: conditions.length > 1 ? () => set(conditions.toSpliced(i, 1)) : undefined,
        }
        return 'match' in inner ? (
          <Group {...shared} part={inner} depth={depth + 1} />
        ) : (
          <Condition {...shared} part={inner} />
        )
      })}
      <div class="row">
        <button type="button" onClick={() => set([...conditions, firstRule()])}>
          Add a condition
        </button>
        {depth < maxDepth && (
          <button
            type="button"
            onClick={() => set([...conditions, { match: match === 'all' ? 'any' : 'all', conditions: [firstRule()] }])}
          >
            Add a group
          </button>
        )}
      </div>
    </div>
  )
}

const Preview: FC<{ of: SegmentPreview | string }> = ({ of }) =>
  typeof of === 'string' ? (
    <p class="quiet">{of}</p>
  ) : (
    <div>
      <p>
        <strong>{count(of.total, 'contact')}</strong>
      </p>
      <ul class="timeline">
        {of.sample.map(({ id, email, first_name, last_name }) => (
          <li key={id}>
            <a href={`${BASE}/contacts/${id}`}>{email}</a>
            <span class="quiet">
              {first_name} {last_name}
            </span>
          </li>
        ))}
      </ul>
    </div>
  )

const Builder: FC = () => {
  const [filter, setFilter] = useState<Rules>(saved ?? { match: 'all', conditions: [firstRule()] })
  const [{ preview, issues }, setOutcome] = useState<{ preview: SegmentPreview | string; issues: Refusal['issues'] }>({
    preview: 'Counting…',
    issues: [],
  })
  useEffect(() => {
    const asking = new AbortController()
    const ask = async (): Promise<void> => {
      try {
        setOutcome({
          preview: isBlank(filter)
            ? 'Give each condition a value.'
            : await call('POST', '/segments/preview', { filter }, asking.signal),
          issues: [],
        })
      } catch (error) {
        if (!asking.signal.aborted)
          setOutcome({ preview: messageOf(error), issues: error instanceof Refusal ? error.issues : [] })
      }
    }
    const timer = setTimeout(ask, PREVIEW_DELAY_MS)
    return () => {
      clearTimeout(timer)
      asking.abort()
    }
  }, [filter])
  return (
    <div>
      <input type="hidden" name="filter:json" value={JSON.stringify(filter)} />
      <Group part={filter} path="filter" issues={issues} depth={1} onChange={setFilter} />
      {createPortal(<Preview of={preview} />, find('#preview'))}
    </div>
  )
}

render(<Builder />, host)
