// Saved views, as tabs over the table. Changes to one are kept only when they are saved.
import type { TableSetup } from '#types/console/pages/contacts/setup'
import type { Filter } from '#types/crm/contacts/filter/schemas'
import type { View } from '#types/crm/views/schemas'
import { BASE, call } from '../api'
import { element, find, icon } from '../dom'
import { type Arrangement, remember } from './arrangement'
import { ask } from './ask'
import { columnsOf } from './columns'
import { asConditions } from './filters/conditions'
import { announce, report, reportError } from './messages'
import { currentFilter, filterQuery, read, watch, write } from './state'

type Content = Pick<View, 'sort' | 'group_by' | 'columns'> & { filter: Filter }

export const openView = ({ views }: TableSetup): View | undefined => views.find(({ id }) => id === read('view'))

/** A view outlasts the field that it was sorted by. */
function knownSort(sort: string, setup: TableSetup): string {
  const by = sort.replace(/^-/, '')
  const isKnown = columnsOf(setup).some(({ id }) => id === by || id === `custom_fields.${by}`)
  return isKnown || by === 'updated_at' ? sort : ''
}

/** The columns go into the URL too, which tells a view whose filters were all removed from a bare link to it. */
function show(view: View | undefined, setup: TableSetup): void {
  if (view) remember(view.id, undefined)
  const columns = view && (view.columns.map(({ id }) => id).join() || ',')
  write(
    { view: view?.id, sort: knownSort(view?.sort ?? '', setup), group: view?.group_by ?? '', columns },
    asConditions(view?.filter ?? {}, setup.subjects),
  )
}

/** For a link that names a view and nothing else. */
export function openLinkedView(setup: TableSetup): void {
  if (!read('view')) return
  const isBare = [...new URLSearchParams(location.search).keys()].every((name) => name === 'view' || name === 'contact')
  const view = openView(setup)
  if (isBare) show(view, setup)
  else if (!view) write({ view: '' })
  if (isBare && !view)
    report('The view of this link is not shared with you, or has been deleted. These are all contacts.')
}

export function setUpViews(setup: TableSetup, arrangement: Arrangement): void {
  const content = (): Content => ({
    filter: currentFilter(),
    sort: read('sort') || null,
    group_by: read('group') || null,
    columns: arrangement.wanted,
  })
  const spelt = ({ filter, sort, group_by, columns }: Content): string =>
    JSON.stringify([
      String(filterQuery({}, asConditions(filter, setup.subjects))),
      knownSort(sort ?? '', setup),
      group_by,
      arrangement.shownFor(columns),
    ])
  let drawn = ''
  watch(() => {
    const view = openView(setup)
    const [isChanged, mayChange] = [
      view !== undefined && spelt(view) !== spelt(content()),
      view !== undefined && (setup.canWrite || !view.is_shared),
    ]
    const hidden = {
      'save-view': !(isChanged && mayChange),
      'reset-view': !isChanged,
      'edit-view': !mayChange,
      'delete-view': !mayChange,
    }
    for (const [id, isHidden] of Object.entries(hidden)) find(`#${id}`).hidden = isHidden
    const tabs = JSON.stringify([view?.id, setup.views])
    if (tabs !== drawn) drawTabs(setup)
    drawn = tabs
  })

  const keep = (view: View): void => {
    const place = setup.views.findIndex(({ id }) => id === view.id)
    setup.views.splice(place < 0 ? setup.views.length : place, 1, view)
  }
  const save = async (path: string, method: string, more: object = {}): Promise<string> => {
    const view = await call<View>(method, path, { ...content(), ...more })
    keep(view)
    show(view, setup)
    return `Saved the view “${view.name}”.`
  }
  const named = ({ name, is_shared }: Record<string, string>): object => ({ name, is_shared: is_shared === 'true' })
  const actions: Record<string, (view: View) => Promise<string | undefined>> = {
    'save-view': ({ id }) => save(`/views/${id}`, 'PATCH'),
    'reset-view': async (view) => void show(view, setup),
    'edit-view': ({ id, name, is_shared }) =>
      ask({
        kind: 'view',
        text: 'Rename or share this view.',
        button: 'Save',
        values: { name, is_shared },
        async act(values) {
          keep(await call<View>('PATCH', `/views/${id}`, named(values)))
          write({})
          return 'Saved.'
        },
      }),
    'delete-view': (view) =>
      ask({
        kind: 'delete',
        text: `Delete the view “${view.name}”${view.is_shared ? ' for everyone' : ''}? No contact is deleted.`,
        button: 'Delete view',
        async act() {
          await call('DELETE', `/views/${view.id}`)
          setup.views = setup.views.filter(({ id }) => id !== view.id)
          show(undefined, setup)
          return 'View deleted.'
        },
      }),
  }
  const finish = (done: string | undefined): void => {
    if (done) announce(done)
    if (!document.activeElement?.checkVisibility() || document.activeElement === document.body)
      find('#views [aria-current]').focus()
  }
  for (const [id, act] of Object.entries(actions))
    find(`#${id}`).onclick = () => {
      const view = openView(setup)
      if (view) act(view).then(finish, reportError)
    }
  const text = 'Save the filter, order, grouping and columns as a view.'
  find('#new-view').onclick = () =>
    ask({ kind: 'view', text, button: 'Save view', act: (values) => save('/views', 'POST', named(values)) }).then(
      finish,
    )
}

function drawTabs(setup: TableSetup): void {
  const nav = find('#views')
  const tabOf = (view: View | undefined): HTMLElement => {
    const title = view && (view.is_shared ? 'Shared with everyone' : 'Only you see this view')
    const tab = element(
      'a',
      {
        href: `${BASE}/contacts${view ? `?view=${view.id}` : ''}`,
        title: title ?? '',
        ariaCurrent: view === openView(setup) ? 'page' : null,
      },
      icon(view ? (view.is_shared ? 'contacts' : 'lock') : 'view'),
      view?.name ?? 'All contacts',
    )
    tab.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return
      event.preventDefault()
      show(view, setup)
      find('[aria-current]', nav).focus()
    }
    return tab
  }
  nav.replaceChildren(...[undefined, ...setup.views].map(tabOf))
  nav.scrollLeft = Math.max(find('[aria-current]', nav).offsetLeft - nav.offsetLeft - nav.offsetWidth / 2, 0)
}
