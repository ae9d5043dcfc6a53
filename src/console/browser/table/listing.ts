// The contacts that the table has loaded, in groups or in one list. It holds what has been scrolled to, and no more.
import type { Subject } from '#types/console/rule-words'
import type { Filter } from '#types/crm/contacts/filter/schemas'
import type { Contact } from '#types/crm/contacts/schemas'
import type { Page } from '#types/platform/pages'
import { nameOf } from '../../contact-words'
import { isGroupable } from '../../rule-words'
import { call } from '../api'
import { tagsById } from '../tags'
import { countsOf, drawValue, valuesOf } from './facets'
import { conditionFor, narrowed, type Value } from './filters/conditions'
import { reportError } from './messages'
import { fetchContact } from './save'
import { currentFilter, filterQuery, read } from './state'

export const PAGE_SIZE = 100
const [FIRST_OF_A_GROUP, GROUPS_OPEN_AT_FIRST, MAX_PAGE_SIZE] = [10, 8, 500]
const DEFAULT_SORT = '-created_at'

export type Section = {
  key: string
  filter: Filter
  /** Absent where the table is not grouped. */
  heading?: () => HTMLElement
  count: number
  isOpen: boolean
  ids: string[]
  /** Empty before the first page, and null after the last. */
  cursor: string | null
  loading?: Promise<void> | undefined
}

export type Row = { key: string; section: Section } & (
  | { kind: 'contact'; contact: Contact }
  | { kind: 'heading' | 'more'; contact?: undefined }
)

/** Tells of `change` when its rows or its total have changed, and of `start` when it shows another list. */
export class Listing extends EventTarget {
  readonly contacts = new Map<string, Contact>()
  rows: Row[] = []
  /** Undefined until the rows of the present filter have come. */
  total: number | undefined
  hasFailed = false
  /** True where a row that was added or edited here may no longer match the filter. */
  mayHaveStrays = false
  private sections: Section[] = []
  /** Rows that were added here. They stay on top, whatever the filter and the order. */
  private readonly added: Section = { key: 'new', filter: {}, count: 0, isOpen: true, ids: [], cursor: null }
  private loading = new AbortController()
  private loaded: Promise<void> | undefined

  constructor(private readonly subjects: Subject[]) {
    super()
  }

  get groupedBy(): Subject | undefined {
    return this.subjects.find((subject) => isGroupable(subject) && subject.field === read('group'))
  }

  /** As the URL has it now. With `inPlace`, the same groups are open, and about as many rows are loaded. */
  load({ inPlace = false } = {}): Promise<void> {
    this.loaded = this.start(inPlace)
    return this.loaded
  }

  private async start(inPlace: boolean): Promise<void> {
    this.loading.abort()
    this.loading = new AbortController()
    const [{ signal }, before] = [this.loading, inPlace ? this.sections : []]
    Object.assign(this, { total: undefined, hasFailed: false, mayHaveStrays: false })
    this.dispatchEvent(new Event('change'))
    try {
      const { sections, total } = await this.sectionsFor(currentFilter(), signal)
      const first = async (section: Section): Promise<void> => {
        const was = before.find(({ key }) => key === section.key)
        section.isOpen = was?.isOpen ?? section.isOpen
        const size = Math.max(section.heading ? FIRST_OF_A_GROUP : PAGE_SIZE, was?.ids.length ?? 0)
        if (section.isOpen) await this.fetch(section, Math.min(size, MAX_PAGE_SIZE), signal)
      }
      await Promise.all(sections.map(first))
      signal.throwIfAborted()
      Object.assign(this, { sections, total: total ?? sections[0]?.count })
    } catch (error) {
      if (signal.aborted) return
      Object.assign(this, { sections: [], total: 0, hasFailed: true })
      reportError(error)
    }
    const unsaved = this.contacts.get('')
    this.added.ids = unsaved && (inPlace || nameOf(unsaved)) ? [''] : []
    const shown = new Set([this.added, ...this.sections].flatMap(({ ids }) => ids))
    for (const id of this.contacts.keys()) if (!shown.has(id)) this.contacts.delete(id)
    this.changed()
    if (!inPlace) this.dispatchEvent(new Event('start'))
  }

  /** The next page of a group, or else of the whole list. */
  more(section = this.groupedBy ? undefined : this.sections[0]): Promise<void> {
    if (!section || section.cursor === null || this.total === undefined) return Promise.resolve()
    const { signal } = this.loading
    section.loading ??= this.fetch(section, section.cursor || !section.heading ? PAGE_SIZE : FIRST_OF_A_GROUP, signal)
      .then(
        () => this.changed(),
        (error) => signal.aborted || reportError(error),
      )
      .then(() => {
        section.loading = undefined
      })
    return section.loading
  }

  /** What a click on a group's heading, or on its last row, does. */
  activate({ kind, section }: Row): void {
    if (kind === 'heading') section.isOpen = !section.isOpen
    if (kind === 'more' || (section.isOpen && section.cursor === '')) this.more(section)
    this.changed()
  }

  put(contact: Contact): void {
    this.mayHaveStrays ||= contact.id !== '' && Object.keys(currentFilter()).length > 0
    this.contacts.set(contact.id, contact)
    this.changed()
  }

  addUnsaved(blank: Contact): void {
    this.added.ids.unshift('')
    this.put(blank)
  }

  /** It takes the place of the unsaved row. */
  addSaved(contact: Contact): void {
    this.contacts.delete('')
    this.added.ids = [contact.id, ...this.added.ids.filter((id) => id !== contact.id && id !== '')]
    if (this.total !== undefined) this.total++
    this.put(contact)
  }

  /** Its row goes at once, and the counts follow. */
  drop(id: string): Promise<void> {
    this.contacts.delete(id)
    this.changed()
    return this.load({ inPlace: true })
  }

  /** After a change that was made beside the table, which may have moved the contact to another group. */
  async refresh(id: string): Promise<void> {
    if (this.groupedBy) await this.load({ inPlace: true })
    else if (this.contacts.has(id)) this.put(await fetchContact(id))
  }

  async neighbour(id: string, step: 1 | -1): Promise<string | undefined> {
    await this.loaded
    const row = this.rows.find(({ contact }) => contact?.id === id)
    if (step === 1 && row?.section.ids.at(-1) === id) await this.more(row.section)
    const ids = [...new Set(this.rows.flatMap(({ contact }) => contact?.id || []))]
    return row && ids[ids.indexOf(id) + step]
  }

  private async sectionsFor(filter: Filter, signal: AbortSignal): Promise<{ sections: Section[]; total?: number }> {
    const subject = this.groupedBy
    const blank = (): Pick<Section, 'ids' | 'cursor'> => ({ ids: [], cursor: '' })
    if (!subject) return { sections: [{ ...blank(), key: 'all', filter, count: 0, isOpen: true }] }
    const { total, of } = await countsOf(subject, filter, signal)
    const named = [...of.keys()].filter((value) => typeof value === 'string')
    const tags = subject.type === 'tag' ? await tagsById(named) : undefined
    const order = new Set<Value>([...(tags ? [] : valuesOf(subject).filter((value) => value !== null)), ...named, null])
    const sections = [...order]
      .filter((value) => of.has(value))
      .map((value, place): Section => {
        const condition = conditionFor({ subject, mode: 'any', values: [value] })
        return {
          ...blank(),
          key: JSON.stringify(value),
          filter: (tags && value === null) || !condition ? { ...filter, untagged: true } : narrowed(filter, condition),
          heading: () => drawValue(subject, value, tags),
          count: of.get(value) ?? 0,
          isOpen: place < GROUPS_OPEN_AT_FIRST,
        }
      })
    return { sections, total }
  }

  private async fetch(section: Section, limit: number, signal: AbortSignal): Promise<void> {
    const { cursor, heading, filter } = section
    const page = {
      sort: read('sort') || DEFAULT_SORT,
      limit: String(limit),
      total: String(!cursor && !heading),
      ...(cursor && { cursor }),
    }
    const { data, nextCursor, total } = await call<Page<Contact>>(
      'GET',
      `/contacts?${filterQuery(page, filter)}`,
      undefined,
      signal,
    )
    for (const contact of data) this.contacts.set(contact.id, contact)
    // An edit can move a contact from a page that is loaded to one that is not.
    Object.assign(section, {
      ids: [...new Set([...section.ids, ...data.map(({ id }) => id)])],
      cursor: nextCursor,
      count: total ?? section.count,
    })
  }

  /** A row whose contact is unchanged stays the same object, by which the grid knows to leave it alone. */
  private changed(): void {
    const before = new Map(this.rows.map((row) => [row.key, row]))
    const contactRow = (section: Section, id: string): Row | [] => {
      const [key, contact] = [`${section.key} ${id}`, this.contacts.get(id)]
      if (!contact || (section !== this.added && !section.heading && this.added.ids.includes(id))) return []
      const was = before.get(key)
      return was?.contact === contact && was.section === section ? was : { kind: 'contact', key, section, contact }
    }
    this.rows = [this.added, ...this.sections].flatMap((section): Row[] => {
      const own = (kind: 'heading' | 'more'): Row[] =>
        section.heading ? [{ kind, key: `${section.key} ${kind}`, section }] : []
      if (!section.isOpen) return own('heading')
      return [
        ...own('heading'),
        ...section.ids.flatMap((id) => contactRow(section, id)),
        ...(section.cursor ? own('more') : []),
      ]
    })
    this.dispatchEvent(new Event('change'))
  }
}
