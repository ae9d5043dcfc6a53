// What the editor's preview shows for text, or a brand, that is not saved yet.

import { z } from '@hono/zod-openapi'
import { layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import { getContacts } from '../crm/contacts/service'
import { BrandUpdate } from '../crm/settings/schemas'
import { readBrand } from '../mail/brand/brand'
import { foreignFieldWarnings } from '../mail/foreign-fields'
import { MAX_SUBJECT_LENGTH } from '../mail/limits'
import { renderFor } from '../mail/sample'
import { MAX_TEMPLATE_LENGTH } from '../mail/templates/limits'
import { Id, text } from '../platform/schemas'
import { nameOf } from './contact-words'
import { withOwnPictures } from './mail-pictures'
import { parse } from './page'

const Unsaved = z.object({
  subject: text(MAX_SUBJECT_LENGTH).default(''),
  body: text(MAX_TEMPLATE_LENGTH).default(''),
  contact_id: Id.optional(),
  /** The first of the audience. */
  suggested_id: Id.optional(),
  is_campaign: z.boolean().default(false),
  brand: BrandUpdate.optional(),
})

export type Previewed = { subject: string; html: string; reader: string; warnings: string[] }

export async function previewUnsaved(scope: Scope, input: unknown): Promise<Previewed> {
  const { contact_id, suggested_id, is_campaign, brand, ...source } = parse(Unsaved, input)
  const [contact] = await getContacts(
    scope,
    [contact_id, suggested_id].filter((id) => id !== undefined),
  )
  const { subject, html } = await renderFor(scope, source, contact, is_campaign, await readBrand(scope, brand))
  const shown = withOwnPictures(html)
  const pictures = shown.includes('<img alt=') ? ['Pictures from the web show only in the mail itself.'] : []
  return {
    subject,
    html: shown,
    reader: contact
      ? `To ${[...new Set([nameOf(contact), contact.email || 'who has no address'])].join(', ')}`
      : 'Choose a contact to see their details filled in.',
    warnings: [...foreignFieldWarnings(source, await layoutOf(scope)), ...pictures],
  }
}
