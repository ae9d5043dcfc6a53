// The search, and a chip for each part of the filter. Whatever narrows the table is seen here, and can be removed.
import type { TableSetup } from '#types/console/pages/contacts/setup'
import type { Subject } from '#types/console/rule-words'
import type { Filter } from '#types/crm/contacts/filter/schemas'
import type { Segment } from '#types/crm/segments/schemas'
import type { TagSummary } from '#types/crm/tags/schemas'
import { ruleInWords } from '../../../rule-words'
import { count } from '../../../words'
import { call } from '../../api'
import { debounced, element, find, icon } from '../../dom'
import { tagsById } from '../../tags'
import { valueInWords } from '../facets'
import { currentFilter, filterQuery, read, setFilter, watch, write } from '../state'
import { type Condition, conditionsOf, rulesIn, ticksOf, withConditions } from './conditions'
import { addCondition, changeCondition, chooseSegment, chooseSubject } from './editor'

type Chip = { words: string; without: Filter; change?: (anchor: HTMLElement) => void }

export function setUpFilters(setup: TableSetup): void {
  setUpSearch()
  const [add, chips] = [find('#add-filter'), find('#chips')]
  add.onclick = () => chooseSubject(add, setup)
  find('#clear').onclick = () => {
    setFilter({})
    add.focus()
  }
  const fold = find('#fold')
  fold.onclick = () => Object.assign(fold, { ariaExpanded: String(fold.ariaExpanded !== 'true') })
  let drawn: string | undefined
  watch(async () => {
    const [filter, query] = [currentFilter(), String(filterQuery())]
    if (query === drawn) return
    drawn = query
    const parts = [...(await conditionChips(filter, setup)), ...(await otherChips(filter))]
    if (query !== drawn) return
    chips.replaceChildren(...parts.map(drawChip))
    find('small', fold).textContent = parts.length > 0 ? String(parts.length) : ''
    find('#clear').hidden = query === ''
    find('#save-segment').hidden = conditionsOf(filter).length === 0 || !setup.canWrite
    const used = conditionsOf(filter).map((each) => ticksOf(each, setup.subjects)?.subject)
    for (const button of document.querySelectorAll<HTMLElement>('[data-subject]')) {
      const subject = setup.subjects.find(({ field }) => field === button.dataset.subject)
      button.hidden = used.includes(subject)
      button.onclick = () => subject && addCondition(button, setup, subject)
    }
  })
}

/** The page says where to search by default. A link that has a search means what it would mean to the API. */
function setUpSearch(): void {
  const [words, everywhere] = [find<HTMLInputElement>('#search'), find<HTMLInputElement>('#search-all')]
  let shown = ''
  watch(() => {
    if (read('search') !== shown) words.value = shown = read('search')
    if (shown) everywhere.checked = read('search_in') === 'all'
  })
  const send = (): void => {
    shown = words.value
    write({ search: shown, search_in: shown && everywhere.checked ? 'all' : '' })
  }
  words.oninput = debounced(send)
  everywhere.onchange = send
}

function drawChip({ words, without, change }: Chip): HTMLElement {
  const text: HTMLElement = change
    ? element('button', { type: 'button', onclick: () => change(text) })
    : element('span')
  text.append(element('span', { title: words }, words))
  const remove = element('button', { type: 'button', ariaLabel: `Remove the filter: ${words}` }, icon('close'))
  remove.onclick = () => {
    setFilter(without)
    find('#add-filter').focus()
  }
  return element('span', { className: 'filter' }, text, remove)
}

function inWords(condition: Condition, subjects: Subject[], tags: Map<string, TagSummary>): string {
  const ticks = ticksOf(condition, subjects)
  if (!ticks) return ruleInWords(condition, subjects)
  const { subject, mode, values } = ticks
  const names = values.map((value) => valueInWords(subject, value, tags))
  return `${subject.label}: ${mode === 'none' ? 'not ' : ''}${names.join(mode === 'all' ? ' and ' : ' or ')}`
}

async function conditionChips(filter: Filter, setup: TableSetup): Promise<Chip[]> {
  const conditions = conditionsOf(filter)
  const ids = conditions.flatMap(rulesIn).flatMap(({ field, value }) => (field === 'tag' ? String(value) : []))
  const tags = await tagsById(ids).catch(() => new Map<string, TagSummary>())
  for (const subject of setup.subjects)
    if (subject.type === 'tag')
      subject.options.push(...ids.map((id): [string, string] => [id, valueInWords(subject, id, tags)]))
  return conditions.map((condition, place) => ({
    words: inWords(condition, setup.subjects, tags),
    without: withConditions(filter, conditions.toSpliced(place, 1)),
    change: (anchor) => changeCondition(anchor, setup, condition, place),
  }))
}

async function otherChips(filter: Filter): Promise<Chip[]> {
  const { segment_id, tag_ids = [], all_tag_ids = [], not_tag_ids = [] } = filter
  const segment =
    segment_id && (await call<Segment>('GET', `/segments/${encodeURIComponent(segment_id)}`).catch(() => undefined))
  const words: Record<string, string | false> = {
    segment_id: segment ? `Segment: ${segment.name}` : 'A segment that is gone',
    import_id: 'From one import',
    untagged: filter.untagged ? 'Without any tag' : 'With a tag',
    email: `Email: ${filter.email}`,
    stage: `Stage: ${filter.stage}`,
    is_unsubscribed: `Unsubscribed: ${filter.is_unsubscribed ? 'Yes' : 'No'}`,
    tag_ids: `Any of ${count(tag_ids.length, 'tag')}`,
    all_tag_ids: `All of ${count(all_tag_ids.length, 'tag')}`,
    not_tag_ids: `None of ${count(not_tag_ids.length, 'tag')}`,
    rules: conditionsOf(filter).length === 0 && 'Rules that cannot be read',
  }
  return Object.keys(filter).flatMap((name) =>
    words[name]
      ? {
          words: words[name],
          without: { ...filter, [name]: undefined },
          change: name === 'segment_id' ? chooseSegment : undefined,
        }
      : [],
  )
}
