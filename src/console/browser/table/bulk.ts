import { SELECTION_COLUMN_ID } from 'ag-grid-community'
import type { Tag } from '#types/crm/tags/schemas'
import { count, NO_SUCH_TAG } from '../../words'
import { BASE, call, messageOf, Refusal } from '../api'
import { find } from '../dom'
import { tagNamed } from '../tags'
import { announce, ask, type Question } from './ask'
import type { ContactGrid } from './grid'
import { currentFilter, filterQuery } from './view'

type Counts = Record<'added' | 'removed' | 'changed' | 'skipped' | 'deleted', number>

export function setUpBulk(grid: ContactGrid): void {
  const selectAll = find<HTMLButtonElement>('#select-all')
  grid.addEventListener('change', () => {
    const selected = grid.isAllSelected ? (grid.total ?? 0) : grid.api.getSelectedRows().length
    find('#selection').textContent = selected > 0 ? `${count(selected)} selected` : ''
    find('#bulk').hidden = selected === 0
    selectAll.hidden = !grid.total
    selectAll.textContent = grid.isAllSelected ? 'Select none' : `Select all ${count(grid.total ?? 0)} matching`
    if (selected > 0) announce('')
  })
  selectAll.onclick = () => {
    if (grid.isAllSelected) grid.api.deselectAll()
    grid.select(!grid.isAllSelected)
  }
  for (const button of find('#bulk').querySelectorAll('button'))
    button.onclick = () => run(grid, button.value).catch((error) => grid.report(messageOf(error)))

  setUpKeys(grid)
}

/** Tab would otherwise go through every cell, and Shift+Tab through every heading. */
function setUpKeys(grid: ContactGrid): void {
  const bar = find('#bulk')
  const onTab = (event: KeyboardEvent): void => {
    const isOnTick = grid.api.getFocusedCell()?.column.getColId() === SELECTION_COLUMN_ID
    const isOnCell = event.target instanceof Element && event.target.closest('.ag-cell') !== null
    if (event.key !== 'Tab' || event.shiftKey || bar.hidden || !isOnCell || grid.api.getEditingCells().length > 0)
      return
    if (!isOnTick && !grid.isJustTicked) return
    event.preventDefault()
    event.stopPropagation()
    find('button', bar).focus()
  }
  grid.host.addEventListener('keydown', onTab, { capture: true })
  bar.onkeydown = ({ key }) => key !== 'Escape' || void grid.focus()
}

async function run(grid: ContactGrid, kind: string): Promise<void> {
  const ids = grid.api.getSelectedRows().map(({ id }) => id)
  if (kind === 'merge') return openMerge(grid, ids)
  const target = grid.isAllSelected ? { filter: currentFilter(), all: true } : { ids }
  // Counted afresh, as the table may have been open for hours.
  const total = grid.isAllSelected
    ? (await call<{ total: number }>('GET', `/contacts/count?${filterQuery()}`)).total
    : ids.length
  const question = questionsFor(count(total, 'contact'), (route, more) =>
    call<Counts>('POST', `/contacts/bulk-${route}`, { ...target, ...more }),
  )[kind]
  const done = question && (await ask({ kind, ...question }))
  if (!done) return
  grid.load()
  announce(done)
  grid.focus()
}

function openMerge(grid: ContactGrid, [id, ...others]: string[]): void {
  if (grid.isAllSelected || !id) grid.report('Tick the contacts that are one person.')
  else location.assign(`${BASE}/contacts/${id}/merge?${new URLSearchParams({ with: others.join() })}`)
}

function questionsFor(
  whom: string,
  send: (route: string, more?: object) => Promise<Counts>,
): Record<string, Omit<Question, 'kind'>> {
  return {
    tag: {
      text: `Add a tag to ${whom}.`,
      button: 'Add tag',
      async act({ name = '', is_new }) {
        const tag = (await tagNamed(name)) ?? (is_new === 'true' && (await call<Tag>('POST', '/tags', { name })))
        if (!tag) throw new Refusal({ message: NO_SUCH_TAG })
        return `Tagged ${count((await send('tag', { add: [tag.id] })).added, 'contact')}.`
      },
    },
    untag: {
      text: `Take a tag off ${whom}.`,
      button: 'Remove tag',
      async act({ name = '' }) {
        const tag = await tagNamed(name)
        if (!tag) throw new Refusal({ message: 'There is no tag of this name.' })
        return `Untagged ${count((await send('tag', { remove: [tag.id] })).removed, 'contact')}.`
      },
    },
    stage: {
      text: `Move ${whom} to a stage.`,
      button: 'Move',
      act: async ({ stage, reason }) =>
        `Moved ${count((await send('stage', { stage, reason: reason || null })).changed, 'contact')}.`,
    },
    consent: {
      text: `Change the consent of ${whom}. Those who have opted out stay so.`,
      button: 'Change',
      async act(values) {
        const { changed, skipped } = await send('consent', values)
        return `Changed ${count(changed, 'contact')}.${skipped ? ` Skipped ${count(skipped)} who opted out.` : ''}`
      },
    },
    delete: {
      text: `Delete ${whom}, with their timelines? This cannot be undone.`,
      button: `Delete ${whom}`,
      act: async () => `Deleted ${count((await send('delete')).deleted, 'contact')}.`,
    },
  }
}
