import { type Export, NewExport } from '../../transfer/exports/schemas'
import { createExport, deleteExport, listExports } from '../../transfer/exports/service'
import type { Import } from '../../transfer/imports/schemas'
import { deleteImport, listImports } from '../../transfer/imports/service'
import { action, command, type Page, pageIn } from '../page'
import { Field, Form, type Option } from '../ui/form'
import { Icon } from '../ui/icon'
import { Empty, Panel, Status, Table, When } from '../ui/parts'
import { count } from '../words'

const FORMATS: Option[] = [
  ['xlsx', 'Excel'],
  ['csv', 'CSV'],
  ['vcf', 'vCard, for address books'],
  ['ndjson', 'NDJSON, for programs'],
]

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
          <Empty
            icon="import"
            title="Files cannot be imported here"
            action={
              <a class="button" href={`${base}/contacts`}>
                Open the table
              </a>
            }
          >
            Whoever runs this Tagbook has not set up R2 and Workflows. You can paste rows into the table instead.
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
          confirm={`Delete the import of ${filename}, with its file? The contacts that it has imported stay.`}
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
          confirm={`Delete the file ${filename}? Your contacts stay.`}
        />
      ),
    }
    const body = (
      <>
        {role !== 'viewer' && (
          <div id="drop" class="drop">
            <Icon name="import" />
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
            empty={
              <Empty icon="file" title="No imports in the last week">
                {role === 'viewer' ? 'A member can import a file.' : 'To start one, drop a file above.'}
              </Empty>
            }
          />
        </Panel>
        <Panel title="Exports">
          <p>
            To export, open <a href={`${base}/contacts`}>the table</a>, filter it as you like, and choose Export. There
            is also <a href={`${base}/opt-outs`}>a list of all opt-outs</a>, with the addresses that have no contact.
          </p>
          <Form action="export" submit="Export all contacts" look="plain" isInline>
            <Field name="format" label="Format" options={FORMATS} />
          </Form>
          {exports.data.length > 0 && <Table label="Exports" rows={exports.data} columns={exportColumns} />}
        </Panel>
      </>
    )
    return { title, body, script: 'jobs.js' }
  },
}
