import { CHUNK_LINKS } from '../platform/limits'
import { EVENTS } from './events'
import type { Feature } from './feature'
import { dropRows, handOverLinks, handOverRows } from './hand-over'
import { tendJobs } from './jobs/runner'
import { handOverLists } from './lists'
import * as tables from './tables'

/** What every book has. `books` itself, and the search index, which Drizzle cannot express, are handled by name. */
export const core: Feature = {
  events: EVENTS,
  tables: [
    {
      table: tables.contacts,
      kind: 'lasting',
      renamedBy: { type: 'contact.updated', columns: ['email', 'other_emails'] },
    },
    { table: tables.tags, kind: 'lasting', renamedBy: { type: 'tag.updated', columns: ['name'] } },
    { table: tables.tagAliases, kind: 'lasting' },
    { table: tables.contactTags, kind: 'lasting', chunk: 2 * CHUNK_LINKS, merge: handOverLinks },
    { table: tables.interactions, kind: 'lasting', merge: handOverRows('interactions') },
    { table: tables.contactAliases, kind: 'lasting', merge: handOverRows('contact_aliases') },
    { table: tables.contactFingerprints, kind: 'lasting', merge: handOverRows('contact_fingerprints') },
    // The heir's update indexes the addresses that it takes over.
    { table: tables.contactAddresses, kind: 'derived', merge: dropRows('contact_addresses') },
    { table: tables.documents, kind: 'lasting' },
    { table: tables.subscriptions, kind: 'lasting', merge: handOverRows('subscriptions') },
    { table: tables.optOuts, kind: 'lasting' },
    { table: tables.schedules, kind: 'lasting' },
    // A backup is no snapshot, and must have every event that another table refers to.
    { table: tables.events, kind: 'lasting', isLast: true },
    { table: tables.revokedKeys, kind: 'derived' },
    { table: tables.jobs, kind: 'expiring' },
    { table: tables.contactLists, kind: 'expiring', chunk: 100, merge: handOverLists },
    { table: tables.receipts, kind: 'expiring', chunk: 500 },
    { table: tables.bitmaps, kind: 'derived', chunk: CHUNK_LINKS },
    { table: tables.changes, kind: 'derived' },
    { table: tables.columnCatalogs, kind: 'derived' },
    { table: tables.columnBlocks, kind: 'derived', chunk: 500 },
  ],
  databaseChores: [tendJobs],
}
