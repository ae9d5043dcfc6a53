// What can be done with the contacts that are ticked.
import type { Tag } from '#types/crm/tags/schemas'
import { count, NO_SUCH_TAG } from '../../words'
import { BASE, call, Refusal } from '../api'
import { find } from '../dom'
import { tagNamed } from '../tags'
import { ask, type Question } from './ask'
import type { ContactGrid } from './grid'
import { lookUp } from './look-up'
import { announce, report, reportError } from './messages'
import type { Selection } from './selection'
import { currentFilter, filterQuery } from './state'
import type { Table } from './table'
import { inTurn, noteChange } from './undo'

type Counts = Record<'added' | 'removed' | 'changed' | 'skipped' | 'deleted', number>

export function setUpBulk(grid: ContactGrid, table: Table): void {
  const [{ selection, listing }, bar, selectAll] = [table, find('#bulk'), find('#select-all')]
  const show = (): void => {
    const { size, isAll } = selection
    // A row outside the filter would look ticked, and not be acted on.
    if (isAll && listing.mayHaveStrays) return void listing.load({ inPlace: true })
    find('#selection').textContent = size > 0 ? `${count(size)} selected` : ''
    bar.hidden = selectAll.hidden = size === 0
    selectAll.textContent = isAll || size === listing.total ? 'Select none' : `Select all ${count(listing.total ?? 0)}`
  }
  listing.addEventListener('change', show)
  selection.addEventListener('change', () => {
    show()
    if (selection.size > 0) announce('')
  })
  selectAll.onclick = () => selection.reset(!selection.isAll && selection.size !== listing.total)
  for (const button of bar.querySelectorAll('button'))
    button.onclick = () => run(grid, table, button.value).catch(reportError)
  bar.onkeydown = ({ key }) => key !== 'Escape' || void grid.focus()
}

async function run(grid: ContactGrid, { selection, listing, changedMany }: Table, kind: string): Promise<void> {
  if (kind === 'merge') return openMerge(selection)
  const { target, listed, ids } = selection
  // Counted afresh, as the table may have been open for hours, and again before acting, as the question may have.
  const countNow = async (): Promise<number> =>
    listed?.length ?? countAllBut([...ids].flatMap((id) => listing.contacts.get(id)?.email || []))
  const total = await countNow()
  const send = (route: string, more?: object): Promise<Counts> =>
    inTurn(async () => {
      const now = await countNow()
      if (now > total)
        throw new Refusal({
          message: `The filter has ${count(now, 'contact')} by now. Go back, and look at them first.`,
        })
      return call('POST', `/contacts/bulk-${route}`, { ...target, ...more })
    })
  const question = questionsFor(count(total, 'contact'), send)[kind]
  const done = question && (await ask({ kind, ...question }))
  if (!done) return
  selection.reset()
  await listing.load({ inPlace: true })
  noteChange(done)
  changedMany()
  grid.focus()
}

/** One that was unticked may have left the filter since. One without an address stays counted, so it is never too few. */
async function countAllBut(addresses: string[]): Promise<number> {
  const { total } = await call<{ total: number }>('GET', `/contacts/count?${filterQuery()}`)
  return total - (await lookUp(addresses, currentFilter())).size
}

function openMerge({ isAll, ids: [id, ...others] }: Selection): void {
  if (isAll || !id) report('Tick the contacts that are one person.')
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
