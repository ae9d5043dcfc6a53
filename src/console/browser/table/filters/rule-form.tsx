// A condition that is typed, or a group of them. The table follows as soon as it is complete.
import { type FC, render, useState } from 'hono/jsx/dom'
import type { TableSetup } from '#types/console/pages/contacts/setup'
import { debounced, element } from '../../dom'
import { Group, Condition as RuleRow } from '../../rules/builder'
import { isBlank } from '../../rules/drafts'
import type { Condition } from './conditions'

export function ruleForm(
  first: Condition,
  { subjects, maxDepth }: TableSetup,
  apply: (condition: Condition | undefined) => void,
): Node[] {
  const form = element('form', { className: 'rule-form' })
  let latest = first
  let applied: Condition | undefined = isBlank(first) ? first : undefined
  const applyNow = (): void => {
    if (latest === applied) return
    applied = latest
    if (!isBlank(latest)) apply(latest)
    else if (!('match' in latest)) apply(undefined)
  }
  const applySoon = debounced(applyNow, 300)
  const Draft: FC = () => {
    const [part, setPart] = useState(first)
    const onChange = (changed: Condition): void => {
      latest = changed
      setPart(changed)
      applySoon()
    }
    const shared = { path: '', issues: [], subjects, onChange }
    return (
      <div class="form">
        {'match' in part ? (
          <Group {...shared} part={part} levels={maxDepth - 1} />
        ) : (
          <RuleRow {...shared} part={part} />
        )}
        <button type="submit" class="primary">
          Done
        </button>
      </div>
    )
  }
  form.onsubmit = (event) => {
    event.preventDefault()
    applyNow()
    form.closest<HTMLElement>('[popover]')?.hidePopover()
  }
  render(<Draft />, form)
  return [form]
}
