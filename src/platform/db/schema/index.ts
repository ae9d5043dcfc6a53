// Properties are named as their columns, because rows come back from D1 without Drizzle's mapping.
// Times are milliseconds since 1970. WITHOUT ROWID and the FTS5 table `contact_search`, which
// Drizzle cannot express, are in the migrations alone.
export * from '../../../book/tables'
export * from '../../../connections/webhooks/tables'
export * from '../../../directory/tables'
export * from './jobs'
export * from './latest'
export * from './mail'
