// A contact on a page of its own.
import { ContactRecord } from './contact/record'
import { find } from './dom'

const host = find('contact-record')

new ContactRecord(host, {
  query: location.search,
  onDrawn(page, query) {
    document.title = page.title
    find('h1').textContent = find('.record-name h2', host).textContent
    history.replaceState(history.state, '', location.pathname + query)
  },
})
