import type { FC } from 'hono/jsx'
import { z } from 'zod'
import type { Field as Definition } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { type Export, NewExport } from '../../transfer/exports/schemas'
import { createExport, deleteExport, listExports } from '../../transfer/exports/service'
import { Confirmation, type Import } from '../../transfer/imports/schemas'
import { cancelImport, confirmImport, deleteImport, getImport, listImports } from '../../transfer/imports/service'
import { CUSTOM, customKeys, FIELDS } from '../../transfer/mapping/targets'
import { action, command, type Page, pageIn, parse, useView } from '../page'
import { Field, Form, type Option } from '../ui/form'
import { Empty, Figures, Panel, Status, Table, When } from '../ui/parts'
import { count, label } from '../words'

const TARGET_NAMES: Record<string, string> = {
  name: 'Full name',
  is_unsubscribed: 'Unsubscribed (yes or no)',
  is_subscribed: 'Subscribed (yes or no)',
  unsubscribed_at: 'Unsubscribed (a date)',
  status: 'Subscription status',
  custom_fields: 'Custom fields (JSON)',
}

const FORMATS: Option[] = [
  ['xlsx', 'Excel'],
  ['csv', 'CSV'],
  ['vcf', 'vCard'],
  ['ndjson', 'NDJSON'],
]

/** The API's advice is about parameters, which the console does not have. */
function warningsOf({ warnings, warning_codes }: Import): string[] {
  return warnings.map((warning, i) =>
    warning_codes[i] === 'other_sheets' ? warning.replace('with ?sheet=', 'the workbook again') : warning,
  )
}

export const importsPage: Page = {
  path: '/imports',
  actions: {
    deleteImport: command('member', deleteImport, 'Import deleted.'),
    export: action('member', NewExport, createExport, 'The export has started. Its file shows here when it is ready.'),
    deleteExport: command('member', deleteExport, 'Export deleted.'),
  },
  async render(view) {
    const { scope, base, role } = view
    const title = 'Import and export'
    if (!scope.storage.env.FILES || !scope.storage.env.JOBS) {
      return {
        title,
        body: (
          <Empty>
            Importing a file needs R2 and Workflows, which this deployment lacks. Paste rows into{' '}
            <a href={`${base}/contacts`}>the table</a> instead.
          </Empty>
        ),
      }
    }
    const [imports, exports] = await Promise.all([
      listImports(scope, pageIn(view, 20)),
      listExports(scope, { limit: 20, total: false }),
    ])
    const shared = {
      Status: ({ status }: Import | Export) => <Status of={status} />,
      '#Rows': ({ total_rows }: Import | Export) => count(total_rows),
      When: ({ created_at }: Import | Export) => <When at={created_at} />,
    }
    const importColumns = {
      File: ({ id, filename }: Import) => <a href={`${base}/imports/${id}`}>{filename}</a>,
      ...shared,
      '': ({ id, filename }: Import) => (
        <Form
          action="deleteImport"
          id={id}
          submit="Delete"
          look="danger"
          confirm={`Delete 1 import, ${filename}, with its file? The contacts that it has imported stay.`}
        />
      ),
    }
    const exportColumns = {
      File: ({ id, filename, status }: Export) =>
        status === 'completed' ? <a href={`${base}/exports/${id}`}>{filename}</a> : filename,
      ...shared,
      '': ({ id, filename }: Export) => (
        <Form
          action="deleteExport"
          id={id}
          submit="Delete"
          look="danger"
          confirm={`Delete 1 export, ${filename}, with its file?`}
        />
      ),
    }
    const body = (
      <>
        {role !== 'viewer' && (
          <div id="drop" class="drop">
            <label class="field">
              <strong>Drop a file here, or choose one</strong>
              <input type="file" />
            </label>
            <small>
              Excel, CSV, TSV, vCard or NDJSON from any product, or a .zip or .gz of those. You check the columns before
              anything is imported.
            </small>
            <progress aria-label="Upload" hidden />
            <div id="sheets" hidden>
              <label class="field">
                This workbook has several sheets. Which has the contacts?
                <select />
              </label>
              <button type="button" class="primary">
                Use this sheet
              </button>
            </div>
            <small class="error" role="alert" />
          </div>
        )}
        <Panel title="Imports">
          <Table
            label="Imports"
            rows={imports.data}
            columns={importColumns}
            next={imports.nextCursor}
            empty="The imports of the last week show here."
          />
        </Panel>
        <Panel title="Exports">
          <p>
            To export, open <a href={`${base}/contacts`}>the table</a>, filter it as you like, and choose Export. There
            is also <a href={`${base}/opt-outs`}>a list of all opt-outs</a>, with the addresses that have no contact.
          </p>
          <Form action="export" submit="Export all contacts">
            <Field name="format" label="Format" options={FORMATS} />
          </Form>
          {exports.data.length > 0 && <Table label="Exports" rows={exports.data} columns={exportColumns} />}
        </Panel>
      </>
    )
    return { title, body, script: 'jobs.js' }
  },
}

const Choices = z.looseObject({ columns: z.record(z.string(), z.string().nullable()).default({}) })

/** The form names columns by their place, since a header can be any text. */
async function confirm(scope: Scope, { columns, ...rest }: z.infer<typeof Choices>, id: string): Promise<Import> {
  const { suggestions } = await getImport(scope, id)
  const chosen = suggestions.flatMap(({ header }, i) => (columns[i] === undefined ? [] : [[header, columns[i]]]))
  return confirmImport(scope, id, parse(Confirmation, { ...rest, mapping: Object.fromEntries(chosen) }))
}

export const importPage: Page = {
  path: '/imports/:id',
  actions: {
    confirm: action('member', Choices, confirm, 'The import has started.'),
    cancel: command('member', cancelImport, 'Cancelled.'),
  },
  async render({ scope, id }) {
    const record = await getImport(scope, id)
    const { status, filename, processed_rows } = record
    const tools = (status === 'pending' || status === 'processing') && (
      <Form
        action="cancel"
        submit="Cancel"
        look="danger"
        confirm={`Stop this import? ${count(processed_rows, 'row')} went in so far, and will stay.`}
      />
    )
    const body =
      status === 'pending' ? (
        <Mapping record={record} fields={(await layoutOf(scope)).fields} />
      ) : (
        <Outcome {...record} />
      )
    return { title: filename, tools, body, script: 'jobs.js' }
  },
}

const Mapping: FC<{ record: Import; fields: Definition[] }> = ({ record, fields }) => {
  const { suggestions, preview, detected, warning_codes, total_rows, phase, sheet, members } = record
  const files = members.filter(({ is_read }) => is_read).map(({ name }) => name)
  const keys = customKeys(preview.headers)
  const known = new Map([
    ...FIELDS.map((field): [string, string] => [field, TARGET_NAMES[field] ?? label(field)]),
    ...fields.map((field): [string, string] => [CUSTOM + field.key, field.label]),
  ])
  const optionsFor = (i: number): Option[] => {
    const suggested = suggestions[i]?.field
    const own = suggested?.startsWith(CUSTOM) ? suggested : CUSTOM + keys[i]
    return [
      ['', 'Leave out'],
      ...known,
      ...(known.has(own) ? [] : [[own, `Custom field “${own.slice(CUSTOM.length)}”`] satisfies Option]),
    ]
  }
  const columns = {
    Column: (i: number) => preview.headers[i],
    'First values': (i: number) => (
      <span class="quiet">
        {preview.rows
          .map((row) => row[i])
          .filter(Boolean)
          .slice(0, 3)
          .join(' · ')}
      </span>
    ),
    'Goes to': (i: number) => (
      <Field
        name={`columns.${i}`}
        label={`Where ${preview.headers[i]} goes`}
        as="nullable"
        value={suggestions[i]?.field}
        options={optionsFor(i)}
        isLabelHidden
      />
    ),
  }
  return (
    <Panel title="Check the columns">
      <p class="quiet">
        {phase === 'reading' && 'About '}
        {count(total_rows, 'row')} of {detected.format.toUpperCase()}, in{' '}
        {sheet ? `the sheet “${sheet}”` : detected.encoding}
        {detected.source && `, from ${label(detected.source)}`}.
        {files.length > 0 && ` The archive has ${files.join(', ')}.`}
      </p>
      {warningsOf(record).map((warning, i) => (
        <p class="banner">
          {warning_codes[i] === 'ambiguous_email' ? 'Several columns hold addresses. Choose the right one.' : warning}
        </p>
      ))}
      <Form action="confirm" submit={`Import ${count(total_rows, 'row')}`} isReadable>
        <Table label="Columns" rows={[...suggestions.keys()]} columns={columns} />
        <small>
          Where several columns go to one field, the best-named one that is filled counts, and the others become custom
          fields.
        </small>
        <div class="pairs">
          <Field
            name="on_duplicate"
            label="Where the email is known"
            options={[
              ['update', 'Update the contact'],
              ['skip', 'Skip the row'],
            ]}
          />
          <Field name="tags" label="Tag everyone with" as="lines" />
          {fields.some(({ type }) => type === 'date') && (
            <Field
              name="date_order"
              label="01/02/2026 is"
              as="optional"
              options={[
                ['', 'As the column shows'],
                ['dmy', '1 February'],
                ['mdy', '2 January'],
              ]}
            />
          )}
          {fields.some(({ type }) => type === 'number') && (
            <Field
              name="decimal_mark"
              label="1,234 is"
              as="optional"
              options={[
                ['', 'As the column shows'],
                ['.', 'Over a thousand'],
                [',', 'A little over one'],
              ]}
            />
          )}
        </div>
        <Field name="clear_blank" label="An empty cell clears its field" type="checkbox" />
      </Form>
    </Panel>
  )
}

const Outcome: FC<Import> = (record) => {
  const { id, status, total_rows, processed_rows, failed_rows, failure, phase } = record
  const { base } = useView()
  if (status === 'processing') {
    return (
      <Panel title="Importing">
        <p id="phase" hidden={phase === 'importing'}>
          The file is read and checked before its first row goes in.
        </p>
        <progress aria-label="Rows imported" data-watch={`/imports/${id}`} max={total_rows} value={processed_rows} />
        <p class="quiet">You can leave this page: the import goes on.</p>
      </Panel>
    )
  }
  return (
    <>
      <p class="row">
        <Status of={status} /> {count(processed_rows)} of {count(total_rows, 'row')} read.
      </p>
      {[failure ?? [], warningsOf(record)].flat().map((text) => (
        <p class="banner">{text}</p>
      ))}
      <Figures
        of={{
          Created: record.created_rows,
          Updated: record.updated_rows,
          Skipped: record.skipped_rows,
          Failed: failed_rows,
        }}
      />
      <p class="row">
        <a class="button primary" href={`${base}/contacts`}>
          See the contacts
        </a>
        {failed_rows > 0 && (
          <>
            <a class="button" href={`${base}/imports/${id}/errors`}>
              Download the failed rows
            </a>{' '}
            <span class="quiet">Each has its reason. Correct them, and import that file with the same choices.</span>
          </>
        )}
      </p>
    </>
  )
}
