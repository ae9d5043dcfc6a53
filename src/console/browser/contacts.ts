import type { TableSetup } from '#types/console/pages/contacts'
import { find } from './dom'
import { setUpBulk } from './table/bulk'
import { columnsOf } from './table/columns'
import { ContactGrid } from './table/grid'
import { setUpPaste } from './table/paste'
import { setUpToolbar } from './table/toolbar'
import { dropUnknown } from './table/view'

const host = find('#table')
const setup: TableSetup = JSON.parse(host.dataset.setup ?? '')
const typos = dropUnknown(setup.filterNames)
const columns = columnsOf(setup)
const grid = new ContactGrid(host, columns, setup.canWrite)

setUpToolbar(grid, columns)
if (setup.canWrite) {
  setUpBulk(grid)
  setUpPaste(grid)
}
grid.load()

if (typos.length > 0)
  grid.report(`The table is not filtered by this link's “${typos.join('”, “')}”: there is no such filter.`)
