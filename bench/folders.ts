// Loaded data stays as it was loaded. Each run works on a copy, so that its writes leave the truth standing.
import { createHash } from 'node:crypto'
import { chmodSync, cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Truth } from './truth.ts'
import type { Served } from './workerd.ts'

/** Named after the data, so that a change to the generator is not checked against an older load. */
export function folderFor(parent: string, { contacts }: Truth): string {
  const digest = createHash('sha256')
    .update(JSON.stringify(contacts.slice(0, 1000)))
    .digest('hex')
  const folder = join(parent, `${contacts.length}-${digest.slice(0, 8)}`)
  mkdirSync(folder, { recursive: true })
  // Postgres may run as another user.
  for (const path of [parent, folder]) chmodSync(path, 0o755)
  return folder
}

/** Whether the folder holds a finished load. If not, it is emptied. */
export function reuse(folder: string): boolean {
  if (existsSync(join(folder, 'loaded'))) return true
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  return false
}

export function markLoaded(folder: string): void {
  writeFileSync(join(folder, 'loaded'), '')
}

export function moveToCopy(served: Served, copy: string): Promise<void> {
  return served.restart(() => {
    cpSync(join(served.dataPath, 'v3'), join(copy, 'v3'), { recursive: true })
    served.dataPath = copy
  })
}
