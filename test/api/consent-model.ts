/**
 * Who may be mailed, kept in the simplest way. It shares no code with the Worker. A reason is `own` (the person has
 * unsubscribed), `team` (the team has set the flag), `complained`, `bounced` or `news` (the category).
 */
export class ConsentModel {
  /** Each is {id, email, isSubscribed}. */
  contacts = []
  barred = new Map()
  /** For an address and a reason: the deleted contact whose opt-out that was. */
  deleted = new Map()

  clone() {
    return Object.assign(new ConsentModel(), structuredClone({ ...this }))
  }

  at(email) {
    if (!this.barred.has(email)) this.barred.set(email, new Set())
    return this.barred.get(email)
  }

  byEmail(email) {
    return this.contacts.find((contact) => contact.email === email)
  }

  bar(email, ...reasons) {
    for (const reason of reasons) this.at(email).add(reason)
  }

  lift(email, ...reasons) {
    for (const reason of reasons) {
      this.at(email).delete(reason)
      this.deleted.delete(`${email} ${reason}`)
    }
  }

  noteDeleted({ id, email }) {
    if (this.contacts.some((contact) => contact.id === id)) return
    for (const reason of this.wishes(email)) this.deleted.set(`${email} ${reason}`, id)
  }

  has(email, ...reasons) {
    return reasons.some((reason) => this.at(email).has(reason))
  }

  /** What is about the person, and not about the mailbox. */
  wishes(email) {
    return [...this.at(email)].filter((reason) => reason !== 'bounced')
  }

  subscribe(email) {
    this.lift(email, 'news', 'own', 'team', 'complained')
    const contact = this.byEmail(email)
    if (contact) contact.isSubscribed = true
  }

  /** The address that a message went to, and the one that its contact has by now. */
  readersOf({ to, contactId }) {
    return [to, ...this.contacts.filter(({ id }) => id === contactId).map(({ email }) => email)]
  }

  mailed(category) {
    const stopping = ['own', 'team', 'complained', 'bounced', ...(category ? ['news'] : [])]
    return this.contacts
      .filter(({ email, isSubscribed }) => !this.has(email, ...stopping) && (isSubscribed || !category))
      .map(({ email }) => email)
  }
}
