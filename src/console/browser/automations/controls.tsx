// The builder's inputs. Each keeps its own text while it has the focus.
import { type FC, useRef } from 'hono/jsx/dom'
import type { AutomationSetup } from '#types/console/pages/automations/edit'
import type { Subject } from '#types/console/rule-words'
import type { Source } from '#types/console/ui/picker'
import type { Rules } from '#types/crm/contacts/filter/rule-schemas'
import type { Tag } from '#types/crm/tags/schemas'
import type { Issue } from '#types/platform/errors'
import { call, messageOf } from '../api'
import { Combobox } from '../combobox'
import { element } from '../dom'
import { Group } from '../rules/builder'
import { newRule } from '../rules/drafts'
import { type Found, search } from '../sources'

type TextProps = {
  label: string
  value: string | number | null | undefined
  onInput: (text: string) => void
  type?: string
  isOptional?: boolean
  rows?: number
  choices?: string
}

export const Text: FC<TextProps> = ({ label, value, onInput, type = 'text', isOptional, rows, choices }) => {
  const own = {
    'aria-label': label,
    placeholder: label,
    required: !isOptional,
    ref: (box: HTMLInputElement | HTMLTextAreaElement | null) => {
      if (box && box !== document.activeElement) box.value = String(value ?? '')
    },
    onInput: (event: Event) => onInput(Object(event.target).value),
  }
  return rows ? (
    <textarea {...own} rows={rows} />
  ) : (
    <input {...own} type={type} list={choices} min={type === 'number' ? 0 : undefined} />
  )
}

type NamedProps = {
  label: string
  of: Source
  id: string | null | undefined
  names: Record<string, string>
  onPick: (id: string) => void
}

/** Searches the server. For tags it also offers to create one. */
export const Named: FC<NamedProps> = (props) => {
  const latest = useRef(props)
  latest.current = props
  const { label, of, names } = props
  const nameNow = (): string => names[latest.current?.id ?? ''] ?? (latest.current?.id ? '(no longer there)' : '')
  const find = async (text: string): Promise<Found[]> => {
    const found = await search(of, text === nameNow() ? '' : text)
    const isNew = of === 'tags' && text && text !== nameNow() && found[0]?.name.toLowerCase() !== text.toLowerCase()
    return isNew ? [...found, { id: '', name: `Create the tag “${text}”`, isLastResort: true }] : found
  }
  const start = (box: HTMLElement | null): void => {
    if (!box || box.firstChild) return
    const input = box.appendChild(
      element('input', { ariaLabel: label, placeholder: `Search ${of}`, required: true, value: nameNow() }),
    )
    input.onblur = () => Object.assign(input, { value: nameNow() })
    // What is typed is only a search, and fills nothing in.
    input.oninput = () => input.setCustomValidity(latest.current?.id ? '' : 'Choose one from the list.')
    const take = ({ id, name }: { id: string; name: string }): void => {
      names[id] = name
      input.value = name
      input.setCustomValidity('')
      latest.current?.onPick(id)
    }
    const refuse = (error: unknown): void => {
      input.setCustomValidity(messageOf(error))
      input.reportValidity()
    }
    new Combobox(input, {
      label: `Matching ${of}`,
      find,
      onPick: (choice) =>
        choice.id ? take(choice) : call<Tag>('POST', '/tags', { name: input.value }).then(take, refuse),
    })
  }
  return <span class="tag-value" ref={start} />
}

type ConditionProps = {
  adding: string
  heading: string
  path: string
  rules: Rules | null | undefined
  subjects: Subject[]
  issues: Issue[]
  setup: AutomationSetup
  onChange: (rules: Rules | null) => void
}

/** Conditions that need not be there. */
export const Optional: FC<ConditionProps> = ({ adding, heading, path, rules, subjects, issues, setup, onChange }) => (
  <div class="optional">
    {rules ? (
      <fieldset>
        <legend>{heading}</legend>
        <Group
          part={rules}
          path={path}
          subjects={subjects}
          issues={issues}
          levels={setup.maxDepth}
          onChange={onChange}
          onRemove={() => onChange(null)}
        />
      </fieldset>
    ) : (
      <button
        type="button"
        class="ghost"
        onClick={() => onChange({ match: 'all', conditions: [newRule(subjects[0])] })}
      >
        <i class="icon icon-filter" aria-hidden="true" /> {adding}
      </button>
    )}
  </div>
)
