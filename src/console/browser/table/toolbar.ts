import type { Tag } from '#types/crm/tags/schemas'
import { count } from '../../words'
import { call, messageOf } from '../api'
import { debounced, element, find } from '../dom'
import { findTags } from '../tags'
import { type Column, chip } from './columns'
import type { ContactGrid } from './grid'
import { filterQuery, read, readList, TAG_PARTS, type TagPart, tagParts, write } from './view'

const OFFERED_TAGS = 30

export function setUpToolbar(grid: ContactGrid, columns: Column[]): void {
  setUpSearch(grid)
  for (const name of ['segment_id', 'stage', 'is_unsubscribed', 'untagged'] as const) {
    const input = find<HTMLInputElement | HTMLSelectElement>(`search [name=${name}]`)
    input.value = read(name)
    input.oninput = debounced(() => {
      write(name, input.value)
      grid.load()
    })
  }
  setUpTagFilter(grid)
  showLinked(grid, 'rules', 'Rules from the link', 'Stop filtering by rules')
  showLinked(grid, 'import_id', 'From one import', 'Stop filtering by import')
  setUpColumnChoice(grid, columns)
  grid.addEventListener('change', () => {
    for (const link of find('#exports').querySelectorAll('a'))
      link.search = String(filterQuery({ format: link.dataset.format ?? '' }))
  })
}

/** The page says where to search by default. A link that has a search means what it would mean to the API. */
function setUpSearch(grid: ContactGrid): void {
  const [words, place] = [find<HTMLInputElement>('#search'), find<HTMLSelectElement>('search [name=search_in]')]
  words.value = read('search')
  if (words.value) place.value = read('search_in') || 'basics'
  words.oninput = place.oninput = debounced(() => {
    write('search', words.value)
    write('search_in', words.value && place.value === 'all' ? 'all' : '')
    grid.load()
  })
}

/** Some parts come only with a link. They narrow the table, so they must be seen, and be possible to remove. */
function showLinked(grid: ContactGrid, part: 'rules' | 'import_id', name: string, ariaLabel: string): void {
  if (!read(part).trim()) return
  const remove = element('button', { type: 'button', ariaLabel }, '×')
  const shown = element(
    'span',
    { className: 'filter', title: read(part) },
    chip({ id: '', name, color: null, emoji: null }),
    remove,
  )
  remove.onclick = () => {
    shown.remove()
    write(part, '')
    grid.load()
    find('#search').focus()
  }
  find('#chips').append(shown)
}

function setUpTagFilter(grid: ContactGrid): void {
  const picker = find<HTMLDetailsElement>('#tag-picker')
  const input = find<HTMLInputElement>('input', picker)

  function place(id: string, to: string | undefined): void {
    for (const part of tagParts)
      write(part, [...readList(part).filter((other) => other !== id), ...(part === to ? [id] : [])])
    grid.load()
  }

  function show(tag: Pick<Tag, 'id' | 'name' | 'color' | 'emoji'>, part: TagPart): void {
    const how = element(
      'select',
      { ariaLabel: `How to match ${tag.name}` },
      ...tagParts.map((each) => new Option(TAG_PARTS[each], each, false, each === part)),
    )
    const remove = element('button', { type: 'button', ariaLabel: `Stop filtering by ${tag.name}` }, '×')
    const shown = element('span', { className: 'filter' }, how, chip(tag), remove)
    how.onchange = () => place(tag.id, how.value)
    remove.onclick = () => {
      shown.remove()
      place(tag.id, undefined)
      find('summary', picker).focus()
    }
    find('#chips').append(shown)
  }

  async function offer(): Promise<void> {
    const [search, used] = [input.value, tagParts.flatMap(readList)]
    const tags = (await findTags(search, OFFERED_TAGS)).filter(({ id }) => !used.includes(id))
    if (search !== input.value) return
    const pick = (tag: Tag): void => {
      show(tag, 'tag_ids')
      place(tag.id, 'tag_ids')
      Object.assign(picker, { open: false })
      find('summary', picker).focus()
    }
    const buttons = tags.map((tag) =>
      element(
        'button',
        { type: 'button', onclick: () => pick(tag) },
        chip(tag),
        element('small', {}, count(tag.contact_count)),
      ),
    )
    find('.picks', picker).replaceChildren(...(buttons.length > 0 ? buttons : [element('small', {}, 'No tag fits.')]))
  }

  const offerSafely = (): Promise<void> => offer().catch((error) => grid.report(messageOf(error)))
  input.oninput = debounced(offerSafely)
  picker.ontoggle = () => {
    if (!picker.open) return
    input.value = ''
    input.focus()
    offerSafely()
  }
  // An id that was merged into another tag still filters, but has no name.
  const unnamed = { name: 'a former tag', color: null, emoji: null }
  for (const part of tagParts) {
    for (const id of readList(part))
      call<Tag>('GET', `/tags/${encodeURIComponent(id)}`)
        .catch(() => ({ id, ...unnamed }))
        .then((tag) => show(tag, part))
  }
}

function setUpColumnChoice(grid: ContactGrid, columns: Column[]): void {
  for (const column of columns) {
    const box = element('input', {
      type: 'checkbox',
      checked: grid.shownColumns.includes(column),
      disabled: column.id === 'email',
    })
    box.onchange = () => {
      grid.api.setColumnsVisible([column.id], box.checked)
      write(
        'columns',
        grid.shownColumns.map(({ id }) => id),
      )
    }
    find('#columns').append(element('label', { className: 'choice' }, box, column.label))
  }
}
