// Sorts a workspace's imports and exports into those that may hold a person, and those that surely do not.

import type { Scope } from '../../book/scope'
import type { StoredFile } from '../../platform/files/files'
import { linesOf } from '../../platform/text/lines'
import { isPacked } from '../../transfer/exports/packing'
import { exportRecords } from '../../transfer/exports/repository'
import { importRecords } from '../../transfer/imports/repository'
import { workFolderOf } from '../../transfer/imports/stored-rows'
import { MAX_SEARCHED_BYTES, MAX_SEARCHED_FILES } from './limits'
import { mentionTest } from './recognise'
import type { FileRecord, Person } from './repository'
import { eventsAbout, findFileRecords } from './repository'

/** `files` are the names of those that are not spared. */
export type Sorted = { spared: string[]; suspects: FileRecord[]; files: string[] }

/** A search would miss what a workbook holds, or an upload that is not parsed yet, which can be in any encoding. */
const isSearchable = (id: string, file: StoredFile): boolean =>
  !file.name.startsWith(workFolderOf(id)) && !isPacked(file)

const RECORDS = { import: importRecords, export: exportRecords }

/** Whatever there is no time to read counts as holding the person. */
export async function searchFiles(scope: Scope, person: Person): Promise<Sorted> {
  const sorted: Sorted = { spared: [], suspects: [], files: [] }
  const records = await findFileRecords(scope)
  if (records.length === 0 || !scope.storage.env.FILES) return { ...sorted, suspects: records }

  const [stored, mentions] = [await scope.files.list(''), mentionTest(person)]
  const byFolder = Map.groupBy(stored, ({ name }) => `${name.split('/', 2).join('/')}/`)
  const movedAt = await lastAddressChange(scope, person, records.at(-1)?.created_at ?? 0)
  const left = { reads: MAX_SEARCHED_FILES, bytes: MAX_SEARCHED_BYTES }

  const mayHold = async (
    { id, kind, status, created_at, about }: FileRecord,
    files: StoredFile[],
  ): Promise<boolean> => {
    // A running export may be about to write the person. An older file may have an address that is no longer known.
    if ((kind === 'export' && status === 'processing') || created_at <= movedAt || mentions([about])) return true
    if (!files.every((file) => isSearchable(id, file))) return true
    for (const { name, bytes } of files) {
      if (left.reads < 1 || left.bytes < bytes) return true
      left.reads--
      left.bytes -= bytes
      const file = await scope.files.find(name)
      if (!file) return true
      for await (const lines of linesOf(file.body, 'utf-8', Number.POSITIVE_INFINITY)) if (mentions(lines)) return true
    }
    return false
  }

  for (const record of records) {
    const files = byFolder.get(RECORDS[record.kind].folderOf(record.id)) ?? []
    if (await mayHold(record, files)) {
      sorted.suspects.push(record)
      sorted.files.push(...files.map(({ name }) => name))
    } else sorted.spared.push(record.id)
  }
  return sorted
}

/** 0 where there has been none since that time. */
async function lastAddressChange(scope: Scope, person: Person, since: number): Promise<number> {
  if (person.contact.updated_at < since) return 0
  for await (const events of eventsAbout(scope, person, since)) {
    // A merged contact can have had another name, and no address.
    const change = events.find(
      ({ type, details }) =>
        type === 'contact.merged' || (type === 'contact.updated' && /"(email|other_emails)"/.test(details)),
    )
    if (change) return change.created_at
  }
  return 0
}
