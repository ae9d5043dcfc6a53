import { z } from '@hono/zod-openapi'
import { FIELD_TYPES } from '../../book/definitions'
import { NewContact } from '../../crm/contacts/schemas'
import { NewField } from '../../crm/fields/schemas'
import { TagName } from '../../crm/tags/schemas'
import { Count, Filename } from '../../platform/files/schemas'
import { MAX_NAME_LENGTH, MAX_TAGS_PER_CONTACT } from '../../platform/limits'
import { Id, QueryBoolean, Time, text } from '../../platform/schemas'
import { HEAD_LINES, MAX_HEADER_LENGTH } from '../limits'
import type { Source } from '../mapping/sources'
import { Suggestion, Target } from '../mapping/targets'
import type { Warning } from '../read/table'
import { DELIMITERS } from '../read/table'
import type { Places } from './columns'
import { MAX_SUBSCRIBED_CATEGORIES } from './limits'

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

const Definition = z
  .strictObject(NewField.pick({ type: true, label: true, options: true, convert: true }).partial().shape)
  .openapi('ColumnDefinition', {
    description: 'The type is by default the suggested one, and the options are all the values of the column.',
  })

// The defaults are only declared here, so that a file of failed rows can tell what was left out from what was chosen.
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
      .strictObject(NewContact.omit({ email: true, other_emails: true }).shape)
      .optional()
      .openapi({ default: {}, description: 'Values for the fields that a row leaves empty.' }),
    tags: z
      .array(TagName)
      .max(MAX_TAGS_PER_CONTACT)
      .optional()
      .openapi({ default: [], description: 'Names to add to every contact.' }),
    on_duplicate: z
      .enum(['update', 'skip'])
      .optional()
      .openapi({ default: 'update', description: 'What to do with a known email.' }),
    date_order: z
      .enum(['dmy', 'mdy'])
      .optional()
      .openapi({ description: 'For date fields, where a column does not show it.' }),
    decimal_mark: z
      .enum(['.', ','])
      .optional()
      .openapi({ description: 'For number fields, where a column does not show it.' }),
    clear_blank: z
      .boolean()
      .optional()
      .openapi({ default: false, description: 'Whether an empty cell clears its field.' }),
    run_automations: z.boolean().optional().openapi({
      default: false,
      description: 'Whether what the import changes sets automations off. The dry run says for how many.',
    }),
    subscribe_to: z
      .array(z.string().max(MAX_NAME_LENGTH))
      .max(MAX_SUBSCRIBED_CATEGORIES)
      .optional()
      .openapi({
        description: 'The keys of categories to subscribe every contact to, except those who have opted out.',
        example: ['newsletter'],
      }),
    define: z
      .record(z.string(), Definition)
      .optional()
      .openapi({
        description: 'Defines the custom field that a column goes to, by header. For admins.',
        example: { Plan: { type: 'select' }, Joined: {} },
      }),
    add_stages: z
      .boolean()
      .optional()
      .openapi({ description: 'Adds the stages that the rows name and the workspace lacks. For admins.' }),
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

const DryRun = z.object({
  status: z.enum(['running', 'completed', 'failed']),
  failure: z.string().nullable().openapi({ description: 'Why this confirmation would be refused.' }),
  processed_rows: Count,
  created_rows: Count,
  changed_rows: Count,
  unchanged_rows: Count.openapi({
    description: 'Rows that would be skipped, or would bring their contact nothing new.',
  }),
  failed_rows: Count,
  opted_out_rows: Count.openapi({ description: 'Of all the rows, those that would unsubscribe someone.' }),
  new_fields: z.array(z.object({ key: z.string(), type: z.enum(FIELD_TYPES), options: z.array(z.string()) })),
  new_stages: z.array(z.string()),
  automations: z
    .array(z.object({ id: Id, name: z.string(), total: Count }))
    .optional()
    .openapi({
      description:
        'How many contacts would enter each automation with `run_automations`. Absent where none could hear of it.',
    }),
  warnings: z
    .array(z.object({ code: z.string(), message: z.string(), count: Count, lines: z.array(z.int()) }))
    .openapi({ description: 'About all rows, such as damaged values. `lines` are the first ones.' }),
  errors: z
    .array(z.object({ line: z.int(), message: z.string() }))
    .openapi({ description: 'The first rows that would fail.' }),
})

export const Import = z
  .object({
    id: Id,
    filename: z.string(),
    status: z.enum(['pending', 'processing', 'completed', 'failed', 'cancelled']),
    phase: z.enum(['reading', 'dry_run', 'checking', 'importing']).nullable().openapi({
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
    retry_of: Id.nullable().openapi({
      description: 'For a file of failed rows: the import whose mapping and options it takes over.',
    }),
    dry_run: DryRun.nullable().openapi({ description: 'The last dry run.' }),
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
export type DryRun = z.infer<typeof DryRun>

/** What an upload finds in a file. */
export type Analysis = Pick<Import, 'suggestions'> &
  Partial<Pick<Import, 'sheet' | 'sheets' | 'members'>> & {
    /** In format version 1 they are words alone. */
    warnings: (Warning | string)[]
    detected: Omit<Import['detected'], 'source'> & { source: Source | null }
    /** The columns in which, should they go to tags, a comma separates nothing. */
    commasInNames: number[]
    previewRows: string[][]
    /** For a file of failed rows: the import that they came from, and its choices. */
    origin?: { id: string; confirmation: Partial<Confirmation>; since?: number | undefined }
    /** The files that are read from an archive, by the `file` of their rows. */
    files?: ({ name: string; places: Places } & Pick<Analysis, 'detected' | 'commasInNames'>)[]
  }
