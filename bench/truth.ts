// The right answer to any filter, worked out without any index.
import { type Person, person, STAGES, unaccented } from './data.ts'
import { type History, historyOf, noHistory } from './history.ts'
import { orderOf, type Query, type Rule, type Rules, type Sort, type SortField } from './query.ts'

export type Known = Required<Person> & History & { sequence: number; text: string; foldedText: string }

type Test = (contact: Known) => boolean

/** The contacts that have been loaded, oldest first. */
export class Truth {
  readonly contacts: Known[] = []
  private readonly orders = new Map<Sort, Known[]>()

  static ofSize(size: number): Truth {
    const truth = new Truth()
    for (let n = 0; n < size; n++) truth.add([person(n)], historyOf(n, size))
    return truth
  }

  add(added: Person[], history = noHistory()): void {
    this.orders.clear()
    for (const person of added) {
      const { email, first_name, last_name, company, phone, notes, tags, custom_fields } = person
      const text = [email, first_name, last_name, company, phone].join(' ').toLowerCase()
      // Spelt out, because objects made by spreading take several times the memory and time.
      this.contacts.push({
        sequence: this.contacts.length + 1,
        email,
        first_name,
        last_name,
        company,
        phone,
        notes,
        tags,
        custom_fields,
        stage: person.stage ?? STAGES[0] ?? '',
        is_unsubscribed: person.is_unsubscribed ?? false,
        created_at: history.created_at,
        updated_at: history.updated_at,
        last_interaction_at: history.last_interaction_at,
        newsletter: history.newsletter,
        has_bounced: history.has_bounced,
        text,
        foldedText: /\P{ASCII}/u.test(text) ? unaccented(text).replaceAll('æ', 'ae') : '',
      })
    }
  }

  select(query: Query, foldsAccents = true): Known[] {
    return (query.sort ? this.inOrder(query.sort) : this.contacts).filter(testOf(query, foldsAccents))
  }

  /** Contacts without a value come last, and the order of loading settles ties. */
  private inOrder(sort: Sort): Known[] {
    const { field, descending } = orderOf(sort)
    const sorted =
      this.orders.get(sort) ??
      this.contacts
        .map((contact) => ({ contact, value: sortValue(contact, field) }))
        .sort((a, b) => {
          if (a.value === b.value) return (descending ? -1 : 1) * (a.contact.sequence - b.contact.sequence)
          if (a.value === null || b.value === null) return a.value === null ? 1 : -1
          return a.value < b.value === descending ? 1 : -1
        })
        .map(({ contact }) => contact)
    this.orders.set(sort, sorted)
    return sorted
  }
}

/** Case is ignored for A to Z alone. */
export function sortValue(contact: Known, field: SortField): string | number | null {
  const isBuiltIn = field === 'email' || field === 'last_name' || field === 'company'
  const value = (isBuiltIn ? contact[field] : contact.custom_fields[field]) ?? null
  return typeof value === 'string' ? value.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : value
}

/** SQL's LIKE does not look past accents, so the baselines are held to a search that does not. */
export function testOf({ any, all, none, untagged, search, rules }: Query, foldsAccents = true): Test {
  const meetsRules = rules && groupTest(rules)
  return (contact) =>
    (!any || any.some((tag) => contact.tags.includes(tag))) &&
    (!all || all.every((tag) => contact.tags.includes(tag))) &&
    !none?.some((tag) => contact.tags.includes(tag)) &&
    (!untagged || contact.tags.length === 0) &&
    (!search || contact.text.includes(search) || (foldsAccents && contact.foldedText.includes(search))) &&
    (!meetsRules || meetsRules(contact))
}

function groupTest({ match, conditions }: Rules): Test {
  const tests = conditions.map((part) => ('match' in part ? groupTest(part) : ruleTest(part)))
  return (contact) => (match === 'all' ? tests.every((test) => test(contact)) : tests.some((test) => test(contact)))
}

function valueIn(contact: Known, field: Rule['field']): Rule['value'] | null {
  switch (field) {
    case 'tag':
      return contact.tags
    case 'consent.newsletter':
      return contact.newsletter
    case 'email':
    case 'company':
    case 'created_at':
    case 'updated_at':
    case 'last_interaction_at':
      return contact[field]
    default:
      return contact.custom_fields[field]
  }
}

function ruleTest({ field, operator, value = '' }: Rule): Test {
  if (operator === 'neq' || operator === 'not_has') {
    const opposite = ruleTest({ field, operator: operator === 'neq' ? 'eq' : 'has', value })
    return (contact) => !opposite(contact)
  }
  const bound = field.endsWith('_at') ? Date.parse(String(value)) : value
  const wanted: unknown[] = [value].flat()
  return (contact) => {
    const held = valueIn(contact, field)
    if (held === null || held === undefined) return false
    if (operator === 'is_set') return true
    if (Array.isArray(held)) return held.some((each) => wanted.includes(each))
    if (operator === 'contains') return String(held).toLowerCase().includes(String(value))
    if (operator === 'gte') return held >= bound
    return operator === 'lt' ? held < bound : wanted.includes(held)
  }
}
