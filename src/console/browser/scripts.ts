// A script's page: makes a dry run of what is in the editor, and follows a run until it ends.
import type { StartedRun } from '#types/scripts/runs/schemas'
import { call, messageOf } from './api'
import { setUpCodeField } from './code-field'
import { element, find } from './dom'
import { localise } from './local-times'

const POLL_MS = 600

const code = find<HTMLTextAreaElement>('#code textarea')
const announcement = element('p', { className: 'unseen', role: 'status' })
let timer: ReturnType<typeof setTimeout> | undefined

/** Takes the run and the history from a fresh copy of the page, so that what is in the editor stays. */
async function refresh(): Promise<void> {
  clearTimeout(timer)
  const url = location.href
  const response = await fetch(url).catch(() => undefined)
  const html = await response?.text().catch(() => undefined)
  if (url !== location.href) return
  const fresh = new DOMParser().parseFromString(html ?? '', 'text/html')
  localise(fresh)
  for (const part of fresh.querySelectorAll('#outcome, #history')) {
    const shown = find(`#${part.id}`)
    if (shown.outerHTML !== part.outerHTML) shown.replaceWith(part)
  }
  const isLost = html === undefined || (response?.status ?? 0) >= 500
  if (isLost || (response?.ok && 'running' in find('#outcome').dataset)) timer = setTimeout(refresh, POLL_MS)
  else announcement.textContent = document.querySelector('#outcome :is(.problem, [data-tally])')?.textContent ?? ''
}

async function tryOut(button: HTMLElement): Promise<void> {
  if (button.ariaDisabled) return
  button.ariaDisabled = 'true'
  announcement.textContent = ''
  try {
    const body = { dry_run: true, code: code.value }
    const { id } = await call<StartedRun>('POST', `/scripts/${button.dataset.script}/runs`, body)
    history.replaceState(history.state, '', `?run=${id}`)
    await refresh()
  } catch (error) {
    find('#outcome').replaceChildren(element('p', { className: 'problem', role: 'alert' }, messageOf(error)))
  }
  button.ariaDisabled = null
  find('#outcome').scrollIntoView({ block: 'nearest' })
}

setUpCodeField(code)
find('main').append(announcement)
// "Script saved" is no longer true.
code.form?.addEventListener('input', () => document.querySelector('main > .notice')?.remove())
for (const button of document.querySelectorAll<HTMLElement>('#dry-run')) {
  button.onclick = () => tryOut(button)
  code.addEventListener(
    'keydown',
    ({ key, ctrlKey, metaKey }) => key === 'Enter' && (ctrlKey || metaKey) && tryOut(button),
  )
}
if (document.querySelector('#outcome[data-running]')) timer = setTimeout(refresh, POLL_MS)
if (location.search.includes('run=')) document.querySelector('#outcome')?.scrollIntoView({ block: 'nearest' })
