import { z } from '@hono/zod-openapi'
import { NewContact } from '../../crm/contacts/schemas'
import { TagName } from '../../crm/tags/schemas'
import { Count, Filename } from '../../platform/files/schemas'
import { MAX_TAGS_PER_CONTACT } from '../../platform/limits'
import { Id, QueryBoolean, Time, text } from '../../platform/schemas'
import { HEAD_LINES, MAX_HEADER_LENGTH } from '../limits'
import type { Source } from '../mapping/sources'
import { Suggestion, Target } from '../mapping/targets'
import type { Warning } from '../read/table'
import { DELIMITERS } from '../read/table'
import type { Places } from './columns'

const EncodingName = z.string().transform((label, context) => {
  try {
    return new TextDecoder(label).encoding
  } catch {
    context.addIssue('Expected the name of an encoding, such as utf-8, windows-1250 or shift_jis')
    return z.NEVER
  }
})

export const UploadQuery = z.strictObject({
  filename: Filename.optional(),
  start: QueryBoolean.default(false).openapi({ description: '`true` confirms the suggestions at once.' }),
  encoding: EncodingName.optional().openapi({ description: 'Overrides the detected one.', example: 'windows-1250' }),
  delimiter: z.enum(DELIMITERS).optional().openapi({ description: 'Overrides the detected one.' }),
  header_line: z
    .string()
    .regex(/^\d+$/, 'Expected the number of a line, or 0 for none')
    .transform(Number)
    .pipe(z.number().max(HEAD_LINES))
    .optional()
    .openapi({ type: 'integer', description: 'The line of the header, or 0 for none. Overrides the detected one.' }),
  sheet: text(MAX_HEADER_LENGTH).min(1).optional().openapi({
    type: 'string',
    description:
      'The sheet of a workbook, by name or by number from 1. By default, the first that is visible and not empty.',
  }),
  member: text(MAX_HEADER_LENGTH).min(1).optional().openapi({
    type: 'string',
    description: 'The name of the one file to import from a ZIP archive. By default, all are.',
  }),
})

export const Confirmation = z
  .strictObject({
    mapping: z
      .record(z.string(), Target)
      .optional()
      .openapi({
        description: 'Where columns go, by header. The others follow their suggestion.',
        example: { Town: 'custom_fields.city' },
      }),
    constants: z
      .strictObject(NewContact.omit({ email: true }).shape)
      .default({})
      .openapi({ description: 'Values for the fields that a row leaves empty.' }),
    tags: z
      .array(TagName)
      .max(MAX_TAGS_PER_CONTACT)
      .default([])
      .openapi({ description: 'Names to add to every contact.' }),
    on_duplicate: z
      .enum(['update', 'skip'])
      .default('update')
      .openapi({ description: 'What to do with a known email.' }),
    date_order: z
      .enum(['dmy', 'mdy'])
      .optional()
      .openapi({ description: 'For date fields, where a column does not show it.' }),
    decimal_mark: z
      .enum(['.', ','])
      .optional()
      .openapi({ description: 'For number fields, where a column does not show it.' }),
    clear_blank: z.boolean().default(false).openapi({ description: 'Whether an empty cell clears its field.' }),
  })
  .openapi('Confirmation')

const Detected = z.object({
  format: z.enum(['csv', 'tsv', 'vcf', 'ndjson', 'xlsx']),
  encoding: z.string().openapi({ example: 'utf-8' }),
  delimiter: z.string().nullable().openapi({ example: ',' }),
  source: z
    .string()
    .nullable()
    .openapi({ description: 'The product that wrote the file, if known.', example: 'mailchimp' }),
})

export const Import = z
  .object({
    id: Id,
    filename: z.string(),
    status: z.enum(['pending', 'processing', 'completed', 'failed', 'cancelled']),
    phase: z.enum(['reading', 'checking', 'importing']).nullable().openapi({
      description: 'What its job is doing. A large file is `reading` for a while, and can be confirmed meanwhile.',
    }),
    failure: z.string().nullable().openapi({ description: 'Why it failed.' }),
    detected: Detected.openapi({ description: 'For an archive, about the first file that is read.' }),
    sheet: z.string().nullable().openapi({ description: 'The sheet that is read, if the file is a workbook.' }),
    sheets: z
      .array(z.object({ name: z.string(), is_hidden: z.boolean(), has_data: z.boolean() }))
      .openapi({ description: 'All sheets of a workbook, in order.' }),
    members: z
      .array(z.object({ name: z.string(), is_read: z.boolean() }))
      .openapi({ description: 'The files of a ZIP archive.' }),
    warnings: z.array(z.string()).openapi({ description: 'Guesses to check before confirming.' }),
    warning_codes: z
      .array(z.string())
      .openapi({ description: 'A stable code for each of the warnings.', example: ['no_header'] }),
    preview: z.object({ headers: z.array(z.string()), rows: z.array(z.array(z.string())) }),
    suggestions: z.array(Suggestion),
    total_rows: Count.openapi({ description: 'While `phase` is `reading`, a count that may still be corrected.' }),
    processed_rows: Count,
    created_rows: Count,
    updated_rows: Count,
    skipped_rows: Count,
    failed_rows: Count,
    summary: z
      .string()
      .nullable()
      .openapi({ description: 'What happened, in words. Null until the import has ended.' }),
    created_at: Time,
    completed_at: Time.nullable().openapi({ description: 'When it completed, failed or was cancelled.' }),
    expires_at: Time.nullable().openapi({
      description: 'When the import and its files are deleted. Null while it runs.',
    }),
  })
  .openapi('Import')

export type UploadQuery = z.infer<typeof UploadQuery>
export type Confirmation = z.infer<typeof Confirmation>
export type Import = z.infer<typeof Import>

/** What an upload finds in a file. */
export type Analysis = Pick<Import, 'suggestions'> &
  Partial<Pick<Import, 'sheet' | 'sheets' | 'members'>> & {
    /** In format version 1 they are words alone. */
    warnings: (Warning | string)[]
    detected: Omit<Import['detected'], 'source'> & { source: Source | null }
    /** The columns in which, should they go to tags, a comma separates nothing. */
    commasInNames: number[]
    previewRows: string[][]
    /** The files that are read from an archive, by the `file` of their rows. */
    files?: ({ name: string; places: Places } & Pick<Analysis, 'detected' | 'commasInNames'>)[]
  }
