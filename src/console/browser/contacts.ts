// Puts the table together.
import type { TableSetup } from '#types/console/pages/contacts/setup'
import { count } from '../words'
import { ContactPanel } from './contact/panel'
import { find } from './dom'
import { Arrangement } from './table/arrangement'
import { setUpBulk } from './table/bulk'
import { setUpColumnMenu } from './table/column-menu'
import { columnsOf } from './table/columns'
import { Edits } from './table/edits'
import { setUpExports } from './table/exports'
import { setUpFilters } from './table/filters/bar'
import { asConditions } from './table/filters/conditions'
import { saveAsSegment } from './table/filters/to-segment'
import { ContactGrid } from './table/grid'
import { setUpKeys } from './table/keys'
import { Listing } from './table/listing'
import { report, reportError } from './table/messages'
import { NewRow } from './table/new-row'
import { setUpPeople } from './table/people'
import { Selection } from './table/selection'
import { currentFilter, dropUnknown, filterQuery, read, setFilter, watch } from './table/state'
import type { Table } from './table/table'
import { noteChange } from './table/undo'
import { openLinkedView, openView, setUpViews } from './table/views'

const host = find('#table')
const setup: TableSetup = JSON.parse(host.dataset.setup ?? '')
const typos = dropUnknown(setup.filterNames)
if (typos.length > 0)
  report(`The table is not filtered by this link's “${typos.join('”, “')}”: there is no such filter.`)
openLinkedView(setup)
setFilter(asConditions(currentFilter(), setup.subjects))

const listing = new Listing(setup.subjects)
const selection = new Selection(listing)

// The former rows can be ticked until the new ones have come.
listing.addEventListener('start', () => selection.isAll || selection.reset())

// The rows are asked for first, and are on their way while the rest is set up.
let loaded: string | undefined
watch(() => {
  const wanted = String(filterQuery({ sort: read('sort'), group: read('group') }))
  if (wanted === loaded) return
  if (loaded !== undefined) report('')
  loaded = wanted
  selection.reset()
  listing.load()
})

const edits = new Edits(listing)
const newRow = new NewRow(listing, edits, setup.isEmailOptional)
const table: Table = {
  setup,
  columns: columnsOf(setup),
  listing,
  selection,
  edits,
  enter(entries) {
    const ofNewRow = entries.filter(({ contact }) => !contact.id)
    if (ofNewRow.length > 0) newRow.enter(ofNewRow)
    edits.enter(entries.filter(({ contact }) => contact.id))
  },
  open: (id) => panel.open(id),
  changedMany: () => panel.refresh(read('contact')),
}
const grid = new ContactGrid(host, table)
const arrangement = new Arrangement(grid, table.columns, () => openView(setup)?.columns ?? [])

const panel = new ContactPanel({
  neighbour: (id, step) => listing.neighbour(id, step),
  changed(id) {
    noteChange('')
    listing.refresh(id).catch(reportError)
  },
  deleted(id) {
    selection.reset()
    listing.drop(id)
  },
  shown: (id) => grid.markOpen(id),
})
host.addEventListener(
  'keydown',
  ({ key }) => key === 'Escape' && grid.api.getEditingCells().length === 0 && read('contact') && panel.close(),
  true,
)
edits.addEventListener('saved', (event) => event instanceof CustomEvent && panel.refresh(event.detail))
addEventListener('click', (event) => {
  const link = event.target instanceof Element ? event.target.closest('a.person') : null
  if (!(link instanceof HTMLAnchorElement) || event.ctrlKey || event.metaKey || event.shiftKey) return
  event.preventDefault()
  panel.open(link.pathname.split('/').at(-1) ?? '')
})

listing.addEventListener('change', () => {
  const { total, rows, hasFailed } = listing
  find('#total').ariaBusy = String(total === undefined)
  if (total === undefined) return
  find('#total').textContent = hasFailed ? '' : count(total, 'contact')
  const isFiltered = Object.keys(currentFilter()).length > 0
  find('#no-one').hidden = rows.length > 0 || hasFailed || isFiltered
  find('#no-match').hidden = rows.length > 0 || hasFailed || !isFiltered
})

function addRow(): void {
  newRow.start()
  grid.edit(
    listing.rows.findIndex(({ contact }) => contact?.id === ''),
    'name',
  )
}

setUpFilters(setup)
setUpViews(setup, arrangement)
setUpColumnMenu(arrangement)
setUpExports(arrangement)
setUpPeople(table)
setUpKeys(grid, table, addRow)
if (setup.canWrite) {
  setUpBulk(grid, table)
  find('#add-row').onclick = addRow
  find('#save-segment').onclick = () => saveAsSegment().catch(reportError)
}
