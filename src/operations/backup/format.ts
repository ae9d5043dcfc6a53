// A backup is NDJSON: a header, the rows of each table in pages, and an end. Each line has its number and a
// checksum, so a file that is cut off, damaged or put together from two is refused. The `tagbook` command
// reads these lines too, so this module needs nothing of the Worker.

/** Changes only where an older release's backups could no longer be read as they are. */
export const BACKUP_FORMAT = 1

export type Line = { backup: string; line: number }

async function checksum(json: string): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(json)))
  return Array.from(digest.subarray(0, 12), (byte) => byte.toString(16).padStart(2, '0')).join('')
}

export async function writeLine<Content extends Line>(content: Content): Promise<string> {
  const json = JSON.stringify(content)
  return `${json.slice(0, -1)},"sum":"${await checksum(json)}"}\n`
}

/** Undefined unless the text is a whole line of a backup, as it was written. */
export async function readLine(text: string): Promise<(Line & Record<string, unknown>) | undefined> {
  const start = text.lastIndexOf(',"sum":"')
  const json = `${text.slice(0, start)}}`
  const isWhole = start > 0 && text.slice(start).trimEnd() === `,"sum":"${await checksum(json)}"}`
  return isWhole ? JSON.parse(json) : undefined
}
