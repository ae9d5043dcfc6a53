import { makeSortable } from './settings/ordering'

for (const list of document.querySelectorAll<HTMLElement>('[data-sortable]')) makeSortable(list)

for (const refused of document.querySelectorAll<HTMLElement>('details [aria-invalid=true]')) {
  refused.closest('details')?.setAttribute('open', '')
  refused.focus()
}
