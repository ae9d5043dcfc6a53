import { realAddressesOf } from '../../book/addresses'
import { timeOf } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { Selection } from '../../crm/contacts/filter/selection'
import type { Download } from '../../platform/files/schemas'
import { BOM, csvLine, escapeExactly } from '../../platform/files/spreadsheet'
import { isoTime } from '../../platform/schemas'
import { OPT_OUTS_PER_READ } from './limits'
import type { Listed, Stored } from './repository'
import { findFlagged, findStoredOptOuts } from './repository'

export async function exportOptOuts(scope: Scope): Promise<Download> {
  const unsubscribed = await Selection.of(scope, { is_unsubscribed: true }, 'job')
  const encode = (text: string): Uint8Array => new TextEncoder().encode(text)
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield encode(BOM + csvLine(['email', 'reason', 'created_at', 'contact_id']))
    for await (const rows of allOptOuts(unsubscribed)) yield encode(rows.map(lineOf).join(''))
  }
  return { filename: `opt-outs-${isoTime(Date.now()).slice(0, 10)}.csv`, type: 'text/csv', chunks: chunks() }
}

/** The flags come first: a contact that is deleted meanwhile leaves a row behind, which is then still to be read. */
async function* allOptOuts(unsubscribed: Selection): AsyncGenerator<Stored[]> {
  const { scope } = unsubscribed
  for await (const keys of unsubscribed.allKeys()) {
    for (let i = 0; i < keys.length; i += OPT_OUTS_PER_READ)
      yield await findFlagged(scope, keys.slice(i, i + OPT_OUTS_PER_READ))
  }
  for (let after: Listed | undefined, more = true; more; more = after !== undefined) {
    const rows = await findStoredOptOuts(scope, after)
    yield rows
    after = rows[OPT_OUTS_PER_READ - 1]
  }
}

/**
 * An opt-out that counts for several addresses gets a line for each, since whoever reads the list may know only one.
 * So does an address that has passed from a deleted contact to another. A contact without an address goes by its id alone.
 */
function lineOf(row: Stored): string {
  const ids = new Set([row.deleted_contact_id ?? [], row.contact_id ?? []].flat())
  const { email, reason, owner_email, other_emails } = row
  const addresses = realAddressesOf(
    owner_email && reason !== 'bounced' ? { email: owner_email, other_emails } : { email, other_emails: null },
  )
  return (addresses.length > 0 || ids.size === 0 ? addresses : [null])
    .flatMap((address) =>
      (ids.size > 0 ? [...ids] : ['']).map((id) => csvLine([escapeExactly(address), reason, timeOf(row) ?? '', id])),
    )
    .join('')
}
