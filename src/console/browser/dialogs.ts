// Dialogs and menus open by their markup alone. This adds where the focus goes, and how a menu closes.

export function showDialog(dialog: HTMLDialogElement): void {
  dialog.showModal()
  const field =
    dialog.querySelector<HTMLElement>('[aria-invalid=true]') ??
    dialog.querySelector<HTMLElement>('.field :is(input, select, textarea):not([type=hidden])')
  field?.focus()
}

function closeMenus(isKept: (menu: Element) => boolean): void {
  for (const menu of document.querySelectorAll<HTMLDetailsElement>('details.menu[open]')) menu.open = isKept(menu)
}

/** A dialog gives the focus back to where it was, which must not be inside a closed menu. */
function leaveMenu(button: Element | null, dialog: HTMLDialogElement): void {
  const menu = button?.closest<HTMLDetailsElement>('details.menu')
  if (!menu || menu.contains(dialog)) return
  menu.querySelector('summary')?.focus()
  menu.open = false
}

export function setUpDialogs(): void {
  // Also for browsers that do not know `commandfor`.
  addEventListener('click', (event) => {
    const button = event.target instanceof Element ? event.target.closest('[commandfor]') : null
    const dialog = document.getElementById(button?.getAttribute('commandfor') ?? '')
    if (!(dialog instanceof HTMLDialogElement)) return
    event.preventDefault()
    if (dialog.open) dialog.close()
    else {
      leaveMenu(button, dialog)
      showDialog(dialog)
    }
  })
  addEventListener('click', (event) => closeMenus((menu) => event.composedPath().includes(menu)))
  addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return
    document.querySelector<HTMLElement>('details.menu[open]:focus-within > summary')?.focus()
    closeMenus(() => false)
  })
  const refused = document.querySelector<HTMLDialogElement>('dialog[data-refused]')
  if (refused) showDialog(refused)
}
