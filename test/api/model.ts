/** What a workspace should hold, kept in the simplest way. It shares no code with the Worker. */
export class Model {
  /** In order of creation. A contact's `tags` is a Set of members of `this.tags`. */
  contacts = []
  tags = []
  /** The addresses of contacts that were unsubscribed when they left them. */
  optedOut = new Set()
  known = new Set()

  clone() {
    return Object.assign(new Model(), structuredClone({ ...this }))
  }

  findTag(name) {
    return this.tags.find((tag) => tag.name.toLowerCase() === name.toLowerCase())
  }

  /** By its own id or, in a filter, by that of a tag merged into it. */
  tagById(id, inFilter = false) {
    return this.tags.find((tag) => tag.id === id || (inFilter && tag.merged.includes(id)))
  }

  ensureTag(name) {
    if (!this.findTag(name)) this.tags.push({ name, merged: [] })
    return this.findTag(name)
  }

  byEmail(email) {
    return this.contacts.find((contact) => contact.email === email)
  }

  byId(id) {
    return this.contacts.find((contact) => contact.id === id)
  }

  add(email) {
    this.contacts.push({
      email,
      first_name: null,
      is_unsubscribed: false,
      stage: 'Joined',
      custom_fields: {},
      tags: new Set(),
    })
    return this.contacts.at(-1)
  }

  write(contact, { tags = [], custom_fields, ...fields }) {
    const { email, is_unsubscribed } = contact
    const isNew = !this.known.has(contact)
    this.known.add(contact)
    Object.assign(contact, fields)
    if (!isNew && is_unsubscribed && !contact.is_unsubscribed) this.optedOut.delete(contact.email)
    if (is_unsubscribed && email !== contact.email) this.optedOut.add(email)
    if (isNew || email !== contact.email) contact.is_unsubscribed ||= this.optedOut.has(contact.email)
    Object.assign(contact.custom_fields, custom_fields)
    for (const name of tags) contact.tags.add(this.ensureTag(name))
  }

  removeTag(tag, heir) {
    for (const contact of this.contacts) if (contact.tags.delete(tag) && heir) contact.tags.add(heir)
    heir?.merged.push(tag.id, ...tag.merged)
    this.tags = this.tags.filter((other) => other !== tag)
  }

  removeContacts(gone) {
    for (const { email, is_unsubscribed } of gone.filter(Boolean)) if (is_unsubscribed) this.optedOut.add(email)
    this.contacts = this.contacts.filter((contact) => !gone.includes(contact))
  }

  /** Undefined where the filter names an unknown tag. */
  select({ tag_ids, all_tag_ids = [], not_tag_ids = [], untagged, is_unsubscribed, email, search = '' }) {
    const [any, all, none] = [tag_ids ?? [], all_tag_ids, not_tag_ids].map((ids) =>
      ids.map((id) => this.tagById(id, true)),
    )
    if ([...any, ...all, ...none].includes(undefined)) return undefined
    const plain = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()
    return this.contacts.filter((contact) => {
      const has = (tag) => contact.tags.has(tag)
      return (
        (!tag_ids || any.some(has)) &&
        all.every(has) &&
        !none.some(has) &&
        untagged !== contact.tags.size > 0 &&
        is_unsubscribed !== !contact.is_unsubscribed &&
        (!email || contact.email === email) &&
        plain(search)
          .split(' ')
          .every((word) => plain(`${contact.email} ${contact.first_name ?? ''}`).includes(word))
      )
    })
  }

  /** Whether a contact meets a segment's filter. */
  meets(contact, { match, conditions, field, operator, value }) {
    if (match) return conditions[match === 'all' ? 'every' : 'some']((part) => this.meets(contact, part))
    if (field === 'tag') return contact.tags.has(this.tagById(value, true)) === (operator === 'has')
    const lower = (each) => each?.toLowerCase?.() ?? each
    const [own, given] = [lower(contact[field] ?? contact.custom_fields[field] ?? undefined), lower(value)]
    const answers = {
      eq: own === given,
      neq: own !== given,
      in: [value].flat().map(lower).includes(own),
      gt: own > given,
      lte: own <= given,
      contains: own?.includes?.(given) === true,
      not_contains: !own?.includes?.(given),
      starts_with: own?.startsWith?.(given) === true,
      is_set: own !== undefined,
      is_not_set: own === undefined,
    }
    return answers[operator]
  }

  /** Keeps the order of equals, and puts those without a value last. */
  sortedBy(contacts, field, descending) {
    const sortValueOf = (contact) => contact[field]?.toLowerCase() ?? contact.custom_fields[field]
    const values = [...new Set(contacts.flatMap((contact) => sortValueOf(contact) ?? []))].sort((a, b) =>
      a < b !== descending ? -1 : 1,
    )
    return [...values, undefined].flatMap((value) => contacts.filter((contact) => sortValueOf(contact) === value))
  }

  /** How many of the contacts have each value. */
  facet(contacts, name) {
    const counts = new Map()
    for (const contact of contacts) {
      const values =
        name === 'tag'
          ? [...contact.tags].map(({ id }) => id)
          : [contact[name] ?? contact.custom_fields[name] ?? []].flat()
      for (const value of values.length > 0 ? values : [null]) counts.set(value, (counts.get(value) ?? 0) + 1)
    }
    return counts
  }

  /** In the form that `observe` gives for a workspace. */
  view() {
    return {
      contacts: this.contacts.map(({ id, tags, ...fields }) => ({
        ...fields,
        tags: [...tags].map((tag) => tag.name).sort(),
      })),
      tags: Object.fromEntries(
        this.tags.map((tag) => [tag.name, this.contacts.filter(({ tags }) => tags.has(tag)).length]),
      ),
    }
  }
}
