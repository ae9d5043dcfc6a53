// The value of a condition, in the control that suits its field.
import { type FC, useRef } from 'hono/jsx/dom'
import type { Subject } from '#types/console/rule-words'
import type { Rule } from '#types/crm/contacts/filter/rule-schemas'
import { Combobox } from '../combobox'
import { element } from '../dom'
import { search } from '../sources'
import { countsDays, optionsOf, typed } from './drafts'

type ValueProps = { part: Rule; subject: Subject; onChange: (part: Rule) => void }

const valueIn = (event: Event): string => Object(event.target).value

export const Select: FC<{
  label: string
  options: [string, string][]
  value: string
  onPick: (value: string) => void
}> = ({ label, options, value, onPick }) => (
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

/** The name of the tag that is picked goes into the subject's options, from which it is shown. */
const TagValue: FC<ValueProps> = (props) => {
  const latest = useRef(props)
  latest.current = props
  const nameNow = (): string => {
    const { subject, part } = latest.current ?? props
    return subject.options.find(([id]) => id === part.value)?.[1] ?? (part.value ? 'a former tag' : '')
  }
  const start = (box: HTMLElement | null): void => {
    if (!box || box.firstChild) return
    const input = box.appendChild(element('input', { ariaLabel: 'Value', placeholder: 'Search tags', required: true }))
    input.value = nameNow()
    input.onblur = () => Object.assign(input, { value: nameNow() })
    new Combobox(input, {
      label: 'Tags',
      find: (text) => search('tags', text === nameNow() ? '' : text),
      onPick: ({ id, name }) => {
        const { subject, part, onChange } = latest.current ?? props
        subject.options.push([id, name])
        input.value = name
        onChange({ ...part, value: id })
      },
    })
  }
  return <span class="tag-value" ref={start} />
}

export const Value: FC<ValueProps> = ({ part, subject, onChange }) => {
  if (subject.type === 'tag') return <TagValue part={part} subject={subject} onChange={onChange} />
  const isChoice = optionsOf(subject).length > 0
  const [{ operator }, values] = [part, [part.value ?? []].flat().map(String)]
  const set = (texts: string[]): void => {
    const list = texts.map((text) => typed(subject, operator, text))
    onChange({ ...part, value: operator === 'in' ? list : list[0] })
  }
  if (operator === 'in' && isChoice) {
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
  if (isChoice)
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
