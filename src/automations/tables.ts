import { sql } from 'drizzle-orm'
import { check, foreignKey, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book, contactKey } from '../book/tables'

export const automations = sqliteTable(
  'automations',
  {
    book: book(),
    id: text().notNull(),
    name: text().notNull(),
    is_enabled: integer().notNull(),
    allows_reentry: integer().notNull(),
    /** Why it has switched itself off. */
    problem: text(),
    /** It has dealt with the events up to this sequence, and with `taken` contacts of the next. */
    last_event: integer().notNull(),
    taken: integer().notNull(),
    /** When its schedule fires next, or its segment is looked through. */
    next_at: integer(),
    /** A digest of the segment's filter, as it was when its members were last noted. */
    watched: text(),
    /** Those who were due by this time go on at a limited pace, the next of them at `backlog_at`. */
    backlog_before: integer().notNull(),
    backlog_at: integer().notNull(),
    /** The user by whose rights it copies contacts. Null stands for the operator. */
    author_id: text(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
    /** JSON: an `Outline`. */
    outline: text().notNull(),
    /** JSON: a `Definition`. */
    definition: text().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

export const ENROLMENT_STATUSES = ['active', 'completed', 'exited'] as const

export const ENTRANCES = ['trigger', 'by_hand', 'automation'] as const

export const EXIT_REASONS = ['exit_condition', 'by_hand', 'loop', 'merged'] as const

/** One pass of a contact through an automation. No due time is stored: it follows from `since` and today's steps. */
export const enrolments = sqliteTable(
  'enrolments',
  {
    contact_key: contactKey(),
    automation_id: text().notNull(),
    /** Rises through the workspace, so the passes of merged contacts keep their order. */
    number: integer().notNull(),
    book: integer().notNull(),
    status: text({ enum: ENROLMENT_STATUSES }).notNull(),
    /** The key of the place at which it stands or has left. Empty once it is completed. */
    step: text().notNull(),
    /** When it came there, or ended. */
    since: integer().notNull(),
    /** How many automations in a row have set this one off. */
    depth: integer().notNull(),
    entered_at: integer().notNull(),
    entered_by: text({ enum: ENTRANCES }).notNull(),
    reason: text({ enum: EXIT_REASONS }),
    /** JSON: a `History`. */
    history: text().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.contact_key, t.automation_id, t.number] }),
    foreignKey({ columns: [t.book, t.automation_id], foreignColumns: [automations.book, automations.id] }),
    index('enrolments_place').on(t.book, t.automation_id, t.status, t.step, t.since),
    check('enrolments_key_range', sql`contact_key >> 32 = book`),
  ],
)

/** Sets of contacts, in blocks of bits: a watched segment's members, and those who are about to be enrolled. */
export const automationSets = sqliteTable(
  'automation_sets',
  {
    book: integer().notNull(),
    automation_id: text().notNull(),
    name: text().notNull(),
    block: integer().notNull(),
    /** JSON: an `Admission`. Null for a segment's members. */
    entry: text(),
    /** Base64, since a backup holds no blobs. */
    bits: text().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.book, t.automation_id, t.name, t.block] }),
    foreignKey({ columns: [t.book, t.automation_id], foreignColumns: [automations.book, automations.id] }),
  ],
)

/** One row for each workspace that has had an automation. */
export const automationRunners = sqliteTable(
  'automation_runners',
  {
    book: book(),
    /** Always 0. A backup pages through a table by the rest of its key. */
    slot: integer().notNull(),
    is_on: integer().notNull(),
    /** Rises with each request that changes what there is to do. */
    revision: integer().notNull(),
    holder: text(),
    held_until: integer().notNull(),
    /** In real time. The times of the other tables are by the workspace's clock, which is `clock_ahead` of that. */
    due_at: integer(),
    last_event: integer().notNull(),
    last_number: integer().notNull(),
    clock_ahead: integer().notNull(),
    clock_goal: integer().notNull(),
    /** The clock has been put back, and some enrolments may still be of its future. */
    is_rewound: integer().notNull(),
    /** Where links in mail lead, since no request tells a runner. */
    public_url: text().notNull(),
    /** JSON: how far sending has come. */
    mail: text(),
  },
  (t) => [primaryKey({ columns: [t.book, t.slot] })],
)

export type AutomationRow = typeof automations.$inferSelect
export type EnrolmentRow = typeof enrolments.$inferSelect
export type RunnerRow = typeof automationRunners.$inferSelect
