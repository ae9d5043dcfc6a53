// Conditions and groups of them, for a segment and for the table's filter.
import type { FC } from 'hono/jsx/dom'
import type { Subject } from '#types/console/rule-words'
import type { Rule, Rules } from '#types/crm/contacts/filter/rule-schemas'
import type { Issue } from '#types/platform/errors'
import { operatorInWords, subjectOf } from '../../rule-words'
import { newRule } from './drafts'
import { Select, Value } from './value'

type Props<Part> = {
  part: Part
  path: string
  subjects: Subject[]
  issues: Issue[]
  onChange: (part: Part) => void
  onRemove?: (() => void) | undefined
}

const Remove: FC<{ what: string; onRemove: (() => void) | undefined }> = ({ what, onRemove }) =>
  onRemove ? (
    <button type="button" class="remove" aria-label={`Remove this ${what}`} onClick={onRemove}>
      <i class="icon icon-close" aria-hidden="true" />
    </button>
  ) : null

export const Condition: FC<Props<Rule>> = ({ part, path, subjects, issues, onChange, onRemove }) => {
  const subject = subjectOf(part, subjects)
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
        options={subject.operators.map((operator) => [operator, operatorInWords(subject, operator)])}
        value={part.operator}
        onPick={switchTo}
      />
      {!part.operator.endsWith('_set') && (
        <Value key={`${part.field} ${part.operator}`} part={part} subject={subject} onChange={onChange} />
      )}
      <Remove what="condition" onRemove={onRemove} />
      <small class="error">{issues.find((issue) => issue.path.startsWith(`${path}.`))?.message}</small>
    </div>
  )
}

/** `levels` is how deep groups may still be nested, this one included. */
export const Group: FC<Props<Rules> & { levels: number }> = ({
  part,
  path,
  subjects,
  issues,
  levels,
  onChange,
  onRemove,
}) => {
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
          subjects,
          onChange: (changed: Rule | Rules) => set(conditions.with(i, changed)),
          onRemove: conditions.length > 1 ? () => set(conditions.toSpliced(i, 1)) : undefined,
        }
        return 'match' in inner ? (
          <Group {...shared} part={inner} levels={levels - 1} />
        ) : (
          <Condition {...shared} part={inner} />
        )
      })}
      <div class="row">
        <button type="button" onClick={() => set([...conditions, newRule(subjects[0])])}>
          Add a condition
        </button>
        {levels > 1 && (
          <button
            type="button"
            onClick={() =>
              set([...conditions, { match: match === 'all' ? 'any' : 'all', conditions: [newRule(subjects[0])] }])
            }
          >
            Add a group
          </button>
        )}
      </div>
    </div>
  )
}
