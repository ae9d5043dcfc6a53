import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const PINNED = join(import.meta.dirname, 'pinned')

/** The releases that pin.ts has kept. */
export const RELEASES = readdirSync(PINNED).map((commit) => {
  const file = (name) => join(PINNED, commit, name)
  return { commit, file, read: (name) => JSON.parse(readFileSync(file(`${name}.json`), 'utf8')) }
})
