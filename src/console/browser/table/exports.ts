import { find } from '../dom'
import type { Arrangement } from './arrangement'
import { NAME } from './columns'
import { filterQuery, watch } from './state'

/** Keeps the links of the Export menu in step with the filter and the columns. */
export function setUpExports(arrangement: Arrangement): void {
  watch(() => {
    const columns = arrangement.wanted.flatMap(({ id }) => (id === NAME.id ? ['first_name', 'last_name'] : id)).join()
    for (const link of find('#exports').querySelectorAll('a'))
      link.search = String(
        filterQuery({ format: link.dataset.format ?? '', ...('chosen' in link.dataset && { columns }) }),
      )
  })
}
