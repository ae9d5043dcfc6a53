// What the isolate keeps between requests. Nothing here is trusted: whoever takes something out checks that it is current.

import { HELD_BYTES } from '../../platform/limits'

/** The least recently used comes first. */
const entries = new Map<string, { value: unknown; bytes: number }>()
let heldBytes = 0

const ENTRY_OVERHEAD = 300

/** Things of one kind, by workspace and name. All kinds share one allowance of memory. */
export class Held<Value> {
  constructor(private readonly kind: string) {}

  get(workspaceId: string, name: string): Value | undefined {
    const key = this.keyOf(workspaceId, name)
    const entry = entries.get(key)
    if (!entry) return undefined
    entries.delete(key)
    entries.set(key, entry)
    // Only `set` stores under this kind.
    return entry.value as Value
  }

  set(workspaceId: string, name: string, value: Value, bytes: number): void {
    const key = this.keyOf(workspaceId, name)
    drop(key)
    const entry = { value, bytes: bytes + 2 * key.length + ENTRY_OVERHEAD }
    entries.set(key, entry)
    heldBytes += entry.bytes
    for (const oldest of entries.keys()) {
      if (heldBytes <= HELD_BYTES) break
      drop(oldest)
    }
  }

  private keyOf(workspaceId: string, name: string): string {
    return `${workspaceId} ${this.kind} ${name}`
  }
}

/** Leaves the isolate as if it had served no request yet, or none of this workspace. */
export function forgetHeld(workspaceId = ''): void {
  for (const key of entries.keys()) if (key.startsWith(workspaceId)) drop(key)
}

function drop(key: string): void {
  heldBytes -= entries.get(key)?.bytes ?? 0
  entries.delete(key)
}
