// Adds a condition to the table's filter, or changes one.
import type { TableSetup } from '#types/console/pages/contacts/setup'
import type { Subject } from '#types/console/rule-words'
import { type Choice, Combobox } from '../../combobox'
import { element, find, type IconName, icon } from '../../dom'
import { showPopover } from '../../popover'
import { newRule } from '../../rules/drafts'
import { search } from '../../sources'
import { currentFilter, setFilter, write } from '../state'
import { type Condition, conditionsOf, isCountable, type Ticks, ticksOf, withConditions } from './conditions'
import { ruleForm } from './rule-form'
import { tickList } from './tick-list'

const ICONS: Record<Subject['type'], IconName> = {
  tag: 'tag',
  stage: 'stage',
  consent: 'consent',
  text: 'text',
  email: 'address',
  url: 'link',
  number: 'number',
  date: 'calendar',
  time: 'clock',
  select: 'one-choice',
  multi_select: 'several-choices',
  boolean: 'yes-no',
}

const refocus = (): void => find('#add-filter').focus()

/** `place` is that of the condition to replace. Without one, it is added. */
function edit(anchor: HTMLElement, setup: TableSetup, draft: Ticks | Condition, place?: number): void {
  const conditions = conditionsOf(currentFilter())
  const filterWith = (made: Condition | undefined): ReturnType<typeof currentFilter> =>
    withConditions(currentFilter(), conditions.toSpliced(place ?? conditions.length, 1, ...(made ? [made] : [])))
  const apply = (made: Condition | undefined): void => setFilter(filterWith(made))
  const content = 'subject' in draft ? tickList(draft, filterWith(undefined), apply) : ruleForm(draft, setup, apply)
  showPopover(anchor, 'subject' in draft ? `Filter by ${draft.subject.label}` : 'Condition', content, refocus)
}

export function changeCondition(anchor: HTMLElement, setup: TableSetup, condition: Condition, place: number): void {
  edit(anchor, setup, ticksOf(condition, setup.subjects) ?? condition, place)
}

export function addCondition(anchor: HTMLElement, setup: TableSetup, subject: Subject): void {
  const operator = subject.operators.includes('starts_with')
    ? 'contains'
    : subject.operators.includes('gte')
      ? 'gte'
      : undefined
  edit(anchor, setup, isCountable(subject) ? { subject, mode: 'any', values: [] } : newRule(subject, operator))
}

type Way = Choice & { take: () => void }

function choose(anchor: HTMLElement, label: string, ways: (text: string) => Promise<Way[]>): void {
  const input = element('input', { type: 'text', ariaLabel: label, placeholder: label })
  const box = showPopover(anchor, label, [input], refocus)
  const onPick = ({ take }: Way): void => {
    box.hidePopover()
    take()
  }
  new Combobox(input, { label: 'Choices', find: ways, onPick }).offer()
}

export function chooseSegment(anchor: HTMLElement): void {
  choose(anchor, 'Find a segment', async (text) =>
    (await search('segments', text)).map(({ id, name }) => ({ name, take: () => write({ segment_id: id }) })),
  )
}

export function chooseSubject(anchor: HTMLElement, setup: TableSetup): void {
  const { subjects } = setup
  const group: Condition = { match: 'any', conditions: [newRule(subjects[0])] }
  const ways: Way[] = [
    ...subjects.map((each) => ({
      name: each.label,
      lead: icon(ICONS[each.type]),
      take: () => addCondition(anchor, setup, each),
    })),
    { name: 'In a segment', lead: icon('segment'), take: () => chooseSegment(anchor) },
    { name: 'Without any tag', lead: icon('tag'), take: () => write({ untagged: 'true' }) },
    { name: 'Any of several conditions', lead: icon('filter'), take: () => edit(anchor, setup, group) },
  ]
  const placeOf = (text: string, { name }: Way): number => name.toLowerCase().indexOf(text.toLowerCase())
  choose(anchor, 'Filter by', async (text) =>
    ways.filter((way) => placeOf(text, way) >= 0).sort((a, b) => placeOf(text, a) - placeOf(text, b)),
  )
}
