// A field's values to tick, each with how many of the contacts in the rest of the filter have it.
import type { Filter } from '#types/crm/contacts/filter/schemas'
import type { TagSummary } from '#types/crm/tags/schemas'
import { count } from '../../../words'
import { messageOf } from '../../api'
import { debounced, element } from '../../dom'
import { findTags, tagsById } from '../../tags'
import { type Counts, countsOf, drawValue, valueInWords, valuesOf } from '../facets'
import { currentFilter } from '../state'
import { type Condition, conditionFor, type Ticks, type Value } from './conditions'

// More are listed than offered, so that the commonest seldom need another call for their names.
const LISTED_TAGS = 200
const [OFFERED_TAGS, MOST_WITHOUT_SEARCH] = [30, 10]

type Offer = { values: Value[]; tags?: Map<string, TagSummary> }

async function offerFor({ subject, values: ticked }: Ticks, counting: Promise<Counts>, text: string): Promise<Offer> {
  const [counts, found] = await Promise.all([counting, subject.type === 'tag' ? findTags(text, LISTED_TAGS) : []])
  if (subject.type !== 'tag') {
    const values = new Set([...valuesOf(subject), ...counts.of.keys(), ...ticked])
    return {
      values: [...values].filter((value) => valueInWords(subject, value).toLowerCase().includes(text.toLowerCase())),
    }
  }

  const tags = new Map<string, TagSummary>(found.map((tag) => [tag.id, tag]))
  const commonest = [...counts.of.keys()].slice(0, OFFERED_TAGS)
  const first = text ? [] : [...commonest, ...ticked].filter((id) => typeof id === 'string')
  for (const [id, tag] of await tagsById(first.filter((each) => !tags.has(each)))) if (!tags.has(id)) tags.set(id, tag)
  return { values: [...new Set([...first, ...found.slice(0, OFFERED_TAGS).map(({ id }) => id)])], tags }
}

export function tickList(ticks: Ticks, rest: Filter, apply: (condition: Condition | undefined) => void): Node[] {
  const { subject } = ticks
  const isList = subject.type === 'tag' || subject.type === 'multi_select'
  const modes = (['any', 'all', 'none'] as const).filter((each) => isList || each !== 'all')
  const words = (each: string): string => `${subject.label}: ${each} of these`
  const mode = element(
    'select',
    { ariaLabel: 'How to match' },
    ...modes.map((each) => new Option(words(each), each, false, each === ticks.mode)),
  )
  const search = element('input', { type: 'search', ariaLabel: 'Find', placeholder: 'Find' })
  const list = element('div', { className: 'ticks', ariaBusy: 'true' })
  let counting = countsOf(subject, ticks.mode === 'all' ? currentFilter() : rest)
  let figures = new Map<Value, HTMLElement>()

  async function showCounts(): Promise<void> {
    const asked = counting
    const { of } = await asked
    if (asked === counting) for (const [value, figure] of figures) figure.textContent = count(of.get(value) ?? 0)
  }

  const fail = (error: unknown): void =>
    list.replaceChildren(element('small', { className: 'error' }, messageOf(error)))

  /** With "all of", each tick narrows what the others would add. */
  function change(isNewMode: boolean): void {
    apply(conditionFor(ticks))
    if (ticks.mode !== 'all' && !isNewMode) return
    counting = countsOf(subject, ticks.mode === 'all' ? currentFilter() : rest)
    showCounts().catch(fail)
  }

  async function draw(): Promise<void> {
    const text = search.value
    const { values, tags } = await offerFor(ticks, counting, text.trim())
    if (text !== search.value) return
    figures = new Map(values.map((value) => [value, element('small')]))
    const rows = [...figures].map(([value, figure]) => {
      const box = element('input', { type: 'checkbox', checked: ticks.values.includes(value) })
      box.onchange = () => {
        ticks.values = box.checked ? [...ticks.values, value] : ticks.values.filter((other) => other !== value)
        change(false)
      }
      return element('label', { className: 'choice' }, box, drawValue(subject, value, tags), ' ', figure)
    })
    list.replaceChildren(...(rows.length > 0 ? rows : [element('small', {}, 'Nothing found.')]))
    await showCounts()
  }

  const redraw = (): Promise<unknown> =>
    draw()
      .catch(fail)
      .then(() => list.removeAttribute('aria-busy'))
  mode.onchange = () => {
    ticks.mode = modes[mode.selectedIndex] ?? 'any'
    change(true)
  }
  search.oninput = debounced(redraw)
  redraw()
  return subject.type === 'tag' || subject.options.length > MOST_WITHOUT_SEARCH ? [mode, search, list] : [mode, list]
}
