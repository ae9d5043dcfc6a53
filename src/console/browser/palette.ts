// Ctrl+K: finds contacts, tags, segments and pages, from any page of a workspace.
import type { Destination } from '#types/console/ui/destinations'
import type { Source } from '#types/console/ui/picker'
import { BASE } from './api'
import { type Choice, Combobox } from './combobox'
import { find, type IconName, icon } from './dom'
import { search } from './sources'

const OF_EACH_KIND = 5

type Hit = Choice & { path: string }

const PATHS = {
  contacts: '/contacts/',
  tags: '/contacts?tag_ids=',
  segments: '/contacts?segment_id=',
} satisfies Partial<Record<Source, string>>

const KINDS: Record<string, string> = { tags: 'Tag', segments: 'Segment' }

async function hitsFor(text: string, pages: (Omit<Destination, 'icon'> & { icon: IconName })[]): Promise<Hit[]> {
  const words = text.toLowerCase()
  const places = pages
    .filter(({ label }) => label.toLowerCase().includes(words))
    .map(({ path, label, icon: name }) => ({ path, name: label, lead: icon(name), detail: 'Page' }))
  if (!text) return places
  const found = await Promise.all(
    (['tags', 'segments', 'contacts'] as const).map(async (of) =>
      (await search(of, text, OF_EACH_KIND)).map(({ id, name, lead = icon('segment'), detail }) => ({
        name,
        lead,
        detail: KINDS[of] ?? detail,
        path: PATHS[of] + id,
      })),
    ),
  )
  const rank = ({ name }: Hit): number =>
    Number(name.toLowerCase() === words) + Number(name.toLowerCase().startsWith(words))
  const everyone = {
    path: `/contacts?${new URLSearchParams({ search: text })}`,
    name: `Search the contacts for “${text}”`,
    lead: icon('search'),
  }
  return [...[...places.slice(0, OF_EACH_KIND), ...found.flat()].sort((a, b) => rank(b) - rank(a)), everyone]
}

export function setUpPalette(): void {
  const dialog = document.querySelector<HTMLDialogElement>('#palette')
  if (!dialog) return
  const [input, pages] = [find<HTMLInputElement>('input', dialog), JSON.parse(dialog.dataset.pages ?? '')]
  const box = new Combobox(input, {
    label: 'Results',
    find: (text) => hitsFor(text, pages),
    onPick: ({ path }) => location.assign(BASE + path),
  })
  const open = (): void => {
    if (!dialog.open) dialog.showModal()
    input.select()
    box.offer()
  }
  find('#find').onclick = open
  if (/Mac|iP/.test(navigator.platform)) find('#find kbd').textContent = '⌘K'
  addEventListener('keydown', (event) => {
    if (!/^k$/i.test(event.key) || !(event.ctrlKey || event.metaKey) || event.defaultPrevented) return
    event.preventDefault()
    open()
  })
  addEventListener('pagehide', () => dialog.close())
}
