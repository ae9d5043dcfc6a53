// What a script gets as `ctx`.
// A call that is refused throws an error with the API's `code`, such as NOT_FOUND.

export interface Context {
  /** In a dry run, writes are checked and listed, but not made. */
  readonly isDryRun: boolean
  /** Adds a line to the run's log. Anything but text is written as JSON. */
  log(...values: unknown[]): void

  contacts: {
    /** Every match, oldest first. Use it with `for await`. */
    each(filter?: Filter): AsyncIterable<Contact>
    /** One page, of 50 by default and 500 at most. More follow unless `nextCursor` is null. */
    find(filter?: Filter, page?: { limit?: number; cursor?: string | null; sort?: string }): Promise<Page>
    count(filter?: Filter): Promise<number>
    get(id: string): Promise<Contact | null>
    create(fields: Fields): Promise<Contact>
    /** A field that is left out stays as it is, and null clears it. */
    update(id: string, fields: Fields): Promise<Contact>
  }

  tags: {
    list(): Promise<Tag[]>
    /** By name. A filter needs the tag's `id`. */
    get(name: string): Promise<Tag | null>
    /** A new name becomes a tag. Takes up to 5,000 contacts, and says how many of them exist. */
    add(contactIds: string | string[], name: string): Promise<number>
    remove(contactIds: string | string[], name: string): Promise<number>
  }

  segments: {
    get(nameOrId: string): Promise<Segment>
    /** Every member. Use it with `for await`. */
    members(nameOrId: string): AsyncIterable<Contact>
  }

  interactions: {
    /** Adds an entry to the contact's timeline. */
    create(contactId: string, interaction: Interaction): Promise<void>
  }

  mail: {
    /** Someone who may not get the message is `skipped`. */
    send(contactId: string, message: Message): Promise<Sent>
  }
}

/** A contact must meet every part. */
export interface Filter {
  email?: string
  search?: string
  search_in?: 'basics' | 'all'
  stage?: string
  /** Has any of these tags. */
  tag_ids?: string[]
  all_tag_ids?: string[]
  not_tag_ids?: string[]
  untagged?: boolean
  is_unsubscribed?: boolean
  segment_id?: string
  import_id?: string
  rules?: Rules
}

/** The conditions of a segment. */
export interface Rules {
  match: 'all' | 'any'
  conditions: (Rules | { field: string; operator: string; value?: unknown })[]
}

export interface Page {
  data: Contact[]
  nextCursor: string | null
  total: number | null
}

export interface Contact {
  id: string
  /** Empty for a contact without an address. */
  email: string
  other_emails: string[]
  first_name: string | null
  last_name: string | null
  phone: string | null
  company: string | null
  notes: string | null
  stage: string
  is_unsubscribed: boolean
  custom_fields: Record<string, unknown>
  tags: { id: string; name: string }[]
  /** Times are like 2026-01-31T09:30:00.000Z. */
  last_interaction_at: string | null
  created_at: string
  updated_at: string
}

export interface Fields {
  email?: string | null
  other_emails?: string[] | null
  first_name?: string | null
  last_name?: string | null
  phone?: string | null
  company?: string | null
  notes?: string | null
  stage?: string
  is_unsubscribed?: boolean
  /** Those that are left out stay as they are. */
  custom_fields?: Record<string, unknown> | null
  /** Names. They replace all the contact's tags. */
  tags?: string[] | null
}

export interface Tag {
  id: string
  name: string
  contact_count: number
}

export interface Segment {
  id: string
  name: string
  filter: Rules
}

export interface Interaction {
  type: 'note' | 'call' | 'meeting' | 'event' | 'form' | 'action' | 'chat_message' | 'email_sent' | 'email_received'
  summary?: string
  details?: Record<string, unknown>
  occurred_at?: string
}

/** Give `subject` and `body`, or `template_id`. */
export interface Message {
  subject?: string
  /** Markdown with merge fields, such as {{first_name | there}}. */
  body?: string
  template_id?: string
  /** Sends it only to someone who is subscribed to this. */
  category?: string
}

export interface Sent {
  /** `unknown` may have been sent. */
  status: 'sent' | 'skipped' | 'failed' | 'unknown'
  /** Why it was not sent. */
  reason: string | null
}
