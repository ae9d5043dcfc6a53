// The script of the pages of mail.
import './mail/audience'
import './mail/brand'
import './mail/editor'
import './mail/preview'

const sandboxFilter = document.querySelector<HTMLFormElement>('form.sandbox-filter')
sandboxFilter?.querySelector('server-picker')?.addEventListener('change', () => sandboxFilter.requestSubmit())
