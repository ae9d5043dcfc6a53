import { v7 as uuid } from 'uuid'
import type { Actor, Scope } from '../../book/scope'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { Id, isoTime } from '../../platform/schemas'
import { randomHex, sha256 } from '../../platform/text/bytes'
import type { ApiKeyRow } from '../tables'
import { findKeys, insertKey } from './repository'
import type { CreatedKey, Key, NewKey } from './schemas'

export { revokeKey } from './revoke'

export const KEY_PREFIX = 'tb_'

const cursors = new Cursors('keys', Id)

/** A key is 192 random bits, which no one can guess from a fast hash; only that hash is stored. */
export async function mintKey(
  workspaceId: string,
  input: NewKey,
  maker: Actor,
): Promise<{ secret: string; row: ApiKeyRow }> {
  const secret = KEY_PREFIX + randomHex(24)
  const [hash, prefix] = [await sha256(secret), secret.slice(0, KEY_PREFIX.length + 6)]
  const made = { created_by: JSON.stringify(maker), created_at: Date.now() }
  return { secret, row: { ...input, id: uuid(), workspace_id: workspaceId, hash, prefix, ...made } }
}

export async function createKey(scope: Scope, input: NewKey): Promise<CreatedKey> {
  const { secret, row } = await mintKey(scope.workspaceId, input, scope.actor)
  const created = { ...present(row), key: secret }
  scope.storage.noteForRepeat(JSON.stringify(created))
  await insertKey(scope, row)
  return created
}

export async function listKeys(scope: Scope, page: PageQuery): Promise<Page<Key>> {
  const found = await findKeys(scope, cursors.read(page.cursor), page)
  return cursors.page(found, page.limit, (row) => row.id, present)
}

function present({ id, name, role, prefix, created_by, created_at }: ApiKeyRow): Key {
  return { id, name, role, prefix, created_by: JSON.parse(created_by ?? 'null'), created_at: isoTime(created_at) }
}
