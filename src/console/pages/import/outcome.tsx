import type { Child, FC } from 'hono/jsx'
import type { FailedRow } from '../../../transfer/imports/failed-rows'
import type { Import } from '../../../transfer/imports/schemas'
import { listFailedRows } from '../../../transfer/imports/service'
import { asText } from '../../contact-words'
import { useView } from '../../page'
import { Figures, Panel, Slow, Status, Table } from '../../ui/parts'
import { count } from '../../words'
import { Warnings } from './warnings'

const [SHOWN_FAILURES, SHOWN_CELLS, SHOWN_LENGTH] = [20, 4, 120]

const FailedRows: FC<Import> = ({ id, failed_rows }) => {
  const { scope } = useView()
  const begin = ({ cells }: FailedRow): string =>
    cells.filter(Boolean).slice(0, SHOWN_CELLS).map(asText).join(' · ').slice(0, SHOWN_LENGTH).toWellFormed()
  const load = async (): Promise<Child> => (
    <Table
      label="Failed rows"
      rows={await listFailedRows(scope, id, SHOWN_FAILURES)}
      columns={{ '#Line': ({ line }) => line, Row: begin, 'Why it failed': ({ reason }) => reason }}
    />
  )
  return (
    <Panel title={failed_rows > SHOWN_FAILURES ? `The first ${SHOWN_FAILURES} rows that failed` : 'Rows that failed'}>
      <Slow load={load} />
    </Panel>
  )
}

export const Outcome: FC<Import> = (record) => {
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
      {failure && <p class="banner">{failure}</p>}
      <Warnings {...record} />
      <Figures
        of={{
          Created: record.created_rows,
          Updated: record.updated_rows,
          Skipped: record.skipped_rows,
          Failed: failed_rows,
        }}
      />
      <p class="row">
        <a class="button primary" href={`${base}/contacts?import_id=${id}`}>
          See the contacts
        </a>
        {failed_rows > 0 && (
          <>
            <a class="button" href={`${base}/imports/${id}/errors`}>
              Download the failed rows
            </a>{' '}
            <span class="quiet">Correct them and upload that file, which keeps these choices.</span>
          </>
        )}
      </p>
      {failed_rows > 0 && <FailedRows {...record} />}
    </>
  )
}
