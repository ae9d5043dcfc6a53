// Sending a form loads its page anew. What was typed into the page's other forms is carried over, or else asked about.
import { DRAWN, fingerprint } from '../form-values'

type Carried = { path: string; forms: Record<string, [name: string, value: string][]> }

const KEY = 'unsaved'

const edited = new Set<HTMLFormElement>()
let sending: HTMLFormElement | undefined

const isPost = (form: unknown): form is HTMLFormElement =>
  form instanceof HTMLFormElement && form.getAttribute('method') === 'post'

const isCarried = (form: HTMLFormElement): boolean => form.closest('[data-keeps-edits]') !== null

const actionOf = (form: HTMLFormElement): string => String(new FormData(form).get('action'))

/** With what each was drawn with, so that a colleague's change since then is still noticed. */
function changedEntries(form: HTMLFormElement): [string, string][] {
  const values = new FormData(form)
  const isChanged = (name: string): boolean => values.get(DRAWN + name) !== fingerprint(values.getAll(name))
  return [...values].flatMap(([name, value]) => (isChanged(name.replace(DRAWN, '')) ? [[name, String(value)]] : []))
}

function fill(form: HTMLFormElement, entries: [string, string][]): void {
  for (const control of form.querySelectorAll<HTMLInputElement>('[name]')) {
    const values = entries.flatMap(([name, value]) => (name === control.name ? value : []))
    if (values.length === 0) continue
    if (control.type === 'checkbox') control.checked = values.includes(control.value)
    else control.value = values[0] ?? ''
  }
  edited.add(form)
}

function bringBack(): void {
  const carried: Carried | null = JSON.parse(sessionStorage.getItem(KEY) ?? 'null')
  sessionStorage.removeItem(KEY)
  for (const form of document.querySelectorAll('form')) {
    if (form.closest('dialog') || !isPost(form)) continue
    const entries = carried?.path === location.pathname && carried.forms[actionOf(form)]
    if (entries) fill(form, entries)
    if (form.querySelector('[aria-invalid=true]')) edited.add(form)
  }
}

export function setUpUnsaved(): void {
  bringBack()
  addEventListener('input', ({ target }) => {
    const { form } = Object(target)
    if (isPost(form) && !form.closest('dialog')) edited.add(form)
  })
  addEventListener('submit', (event) => {
    if (!isPost(event.target)) return
    const others = [...edited].filter((form) => form !== event.target)
    // A double click would send a message twice.
    if (
      sending ||
      !(others.every(isCarried) || confirm('Changes elsewhere on this page are not saved. Go on without them?'))
    )
      return event.preventDefault()
    sending = event.target
    const forms = Object.fromEntries(others.filter(isCarried).map((form) => [actionOf(form), changedEntries(form)]))
    sessionStorage.setItem(KEY, JSON.stringify({ path: location.pathname, forms } satisfies Carried))
  })
  addEventListener('beforeunload', (event) => {
    if (edited.size > 0 && !sending) event.preventDefault()
  })
  addEventListener('pageshow', () => {
    sending = undefined
  })
}
