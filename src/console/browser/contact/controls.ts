// The scripts of the record's single controls: the tag picker, the form that logs, and a message's text.
import { element, find } from '../dom'
import { localTime } from '../local-times'
import { TagPicker } from '../tag-picker'
import { fetchPart } from './pages'

function setUpTagPicker(part: HTMLElement): void {
  const [input, isNew] = [find<HTMLInputElement>('[type=text]', part), find<HTMLInputElement>('[name^=is_new]', part)]
  new TagPicker(input, (pick) => {
    isNew.value = String(pick.isNew)
    input.form?.requestSubmit()
    input.value = ''
    isNew.value = ''
  })
}

/** The time shows the present. Left alone, it is not sent, and the server takes the moment of logging. */
function setUpLog(part: HTMLElement): void {
  const time = find<HTMLInputElement>('[type=datetime-local]', part)
  const showNow = (): void => {
    if (!time.dataset.utc && time.value === time.defaultValue) time.defaultValue = localTime(new Date().toISOString())
  }
  showNow()
  find('textarea', part).addEventListener('focus', showNow)
  part.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
    if (key === 'Enter' && (ctrlKey || metaKey)) time.form?.requestSubmit()
  })
}

function setUpMailText(fold: HTMLDetailsElement): void {
  const [summary, { href }] = [find('summary', fold), find<HTMLAnchorElement>('a', fold)]
  const load = async (): Promise<void> => {
    if (!fold.open || fold.querySelector('.message-text')) return
    fold.replaceChild(element('small', { ariaBusy: 'true' }, 'Loading…'), find(':scope > :last-child', fold))
    const fetched = await fetchPart(href, '.message-text')
    summary.nextElementSibling?.replaceWith(fetched.part ?? element('small', { className: 'error' }, fetched.problem))
  }
  fold.addEventListener('toggle', load)
}

export function enliven(part: HTMLElement): void {
  if (part.matches('.add-tag')) setUpTagPicker(part)
  if (part.matches('.log')) setUpLog(part)
  for (const fold of part.querySelectorAll<HTMLDetailsElement>('.mail-text')) setUpMailText(fold)
}
