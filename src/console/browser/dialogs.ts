// Dialogs and menus open by their markup alone. This adds where the focus goes, and how a menu closes.

function show(dialog: HTMLDialogElement): void {
  dialog.showModal()
  const field =
    dialog.querySelector<HTMLElement>('[aria-invalid=true]') ??
    dialog.querySelector<HTMLElement>('.field :is(input, select, textarea):not([type=hidden])')
  field?.focus()
}

function closeMenus(isKept: (menu: Element) => boolean): void {
  for (const menu of document.querySelectorAll<HTMLDetailsElement>('details.menu[open]')) menu.open = isKept(menu)
}

export function setUpDialogs(): void {
  // Also for browsers that do not know `commandfor`.
  addEventListener('click', (event) => {
    const button = event.target instanceof Element ? event.target.closest('[commandfor]') : null
    const dialog = document.getElementById(button?.getAttribute('commandfor') ?? '')
    if (!(dialog instanceof HTMLDialogElement)) return
    event.preventDefault()
    if (dialog.open) dialog.close()
    else show(dialog)
  })
  addEventListener('click', (event) => closeMenus((menu) => event.composedPath().includes(menu)))
  addEventListener('keydown', ({ key }) => key === 'Escape' && closeMenus(() => false))
  const refused = document.querySelector<HTMLDialogElement>('dialog[data-refused]')
  if (refused) show(refused)
}
