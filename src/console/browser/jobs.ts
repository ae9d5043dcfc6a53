// Uploads a file, and keeps the progress bar of an import or a campaign moving.
import type { Campaign } from '#types/mail/campaigns/schemas'
import type { Import } from '#types/transfer/imports/schemas'
import { BASE, call, HEADERS } from './api'
import { find } from './dom'

const POLL_MS = 700

/** Not `fetch`, which tells nothing of an upload's progress. */
function upload(zone: HTMLElement, file: File | undefined, sheet?: string): void {
  if (!file) return
  find('#sheets', zone).hidden = true
  const [progress, problem, request] = [
    find<HTMLProgressElement>('progress', zone),
    find('.error', zone),
    new XMLHttpRequest(),
  ]
  Object.assign(progress, { hidden: false, max: file.size, value: 0 })
  problem.textContent = ''
  request.open('POST', `/api/imports?${new URLSearchParams({ filename: file.name, ...(sheet && { sheet }) })}`)
  request.responseType = 'json'
  for (const [name, value] of Object.entries({ ...HEADERS, 'Content-Type': 'application/octet-stream' }))
    request.setRequestHeader(name, value)
  request.upload.onprogress = ({ loaded }) => Object.assign(progress, { value: loaded })
  // The server is reading it now.
  request.upload.onload = () => progress.removeAttribute('value')
  request.onloadend = () => {
    progress.hidden = true
    if (request.status === 201) return sheet ? show(request.response) : offerSheets(zone, file, request.response)
    find<HTMLInputElement>('input', zone).value = ''
    problem.textContent = request.response?.message ?? 'The upload broke off. Try again.'
  }
  request.send(file)
}

const show = ({ id }: Import): void => location.assign(`${BASE}/imports/${id}`)

/** The server keeps only the sheet that it has read, so another one takes another upload. */
function offerSheets(zone: HTMLElement, file: File, record: Import): void {
  const sheets = record.sheets.filter(({ has_data }) => has_data)
  if (sheets.length < 2 || record.members.length > 1) {
    show(record)
    return
  }
  const [choice, select] = [find('#sheets', zone), find<HTMLSelectElement>('select', zone)]
  select.replaceChildren(
    ...sheets.map(
      ({ name, is_hidden }) => new Option(is_hidden ? `${name} (hidden)` : name, name, false, name === record.sheet),
    ),
  )
  find('button', choice).onclick = async () => {
    if (select.value === record.sheet) return show(record)
    choice.hidden = true
    // If this fails, the first upload expires by itself.
    await fetch(`/api/imports/${record.id}`, { method: 'DELETE', headers: HEADERS }).catch(() => {})
    upload(zone, file, select.value)
  }
  choice.hidden = false
  select.focus()
}

function acceptFiles(zone: HTMLElement): void {
  const input = find<HTMLInputElement>('input', zone)
  input.onchange = () => upload(zone, input.files?.[0])
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    addEventListener(type, (event) => {
      event.preventDefault()
      zone.classList.toggle('over', type === 'dragover')
      if (type === 'drop') upload(zone, event.dataTransfer?.files[0])
    })
  }
}

async function watch(progress: HTMLProgressElement, path: string): Promise<void> {
  const job = await call<Import | Campaign>('GET', path).catch(() => undefined)
  const dryRun = job && 'dry_run' in job && job.status === 'pending' ? job.dry_run : undefined
  if (job && job.status !== 'processing' && job.status !== 'sending' && dryRun?.status !== 'running')
    return location.replace(location.pathname)
  if (job)
    Object.assign(
      progress,
      'stats' in job
        ? { max: job.stats.recipients || 1, value: job.stats.recipients - job.stats.pending }
        : { max: job.total_rows, value: (dryRun ?? job).processed_rows },
    )
  if (job && 'phase' in job && !dryRun) find('#phase').hidden = job.phase === 'importing'
  setTimeout(watch, POLL_MS, progress, path)
}

for (const zone of document.querySelectorAll<HTMLElement>('#drop')) acceptFiles(zone)
for (const progress of document.querySelectorAll('progress'))
  if (progress.dataset.watch) watch(progress, progress.dataset.watch)
