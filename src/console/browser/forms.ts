// On every page: small kindnesses that plain forms lack. Each page works without them.
const edited = new Set<HTMLFormElement>()
let sending: HTMLFormElement | undefined

const isPost = (form: unknown): form is HTMLFormElement =>
  form instanceof HTMLFormElement && form.getAttribute('method') === 'post'

addEventListener('input', ({ target }) => {
  const { form } = Object(target)
  if (isPost(form) && !form.closest('[popover]')) edited.add(form)
})

// A double click would send a message twice.
addEventListener('submit', (event) => {
  if (!isPost(event.target)) return
  const isLosingEdits = [...edited].some((form) => form !== event.target)
  if (sending || (isLosingEdits && !confirm('Changes elsewhere on this page are not saved. Go on without them?')))
    event.preventDefault()
  else sending = event.target
})

addEventListener('beforeunload', (event) => {
  if (edited.size > 0 && !sending) event.preventDefault()
})

addEventListener('pageshow', () => {
  sending = undefined
})

// Reloading the answer to a form would post it again.
history.replaceState(history.state, '', location.href)

function closeMenus(isKept: (menu: Element) => boolean): void {
  for (const menu of document.querySelectorAll<HTMLDetailsElement>('details.menu[open]')) menu.open = isKept(menu)
}
addEventListener('click', (event) => closeMenus((menu) => event.composedPath().includes(menu)))
addEventListener('keydown', ({ key }) => key === 'Escape' && closeMenus(() => false))

function focusField({ target }: Event): void {
  if (!(target instanceof HTMLElement && target.matches('[popover]:popover-open'))) return
  const field =
    target.querySelector<HTMLElement>('[aria-invalid]') ??
    target.querySelector<HTMLElement>('.field > :is(input, select, textarea):not([type=hidden])')
  field?.focus()
}
addEventListener('toggle', focusField, { capture: true })
document.querySelector<HTMLElement>('[data-refused]')?.showPopover()
