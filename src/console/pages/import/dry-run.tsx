import type { FC } from 'hono/jsx'
import type { Import } from '../../../transfer/imports/schemas'
import { TYPE_NAMES } from '../../field-types'
import { Figures, Panel, Table } from '../../ui/parts'
import { count } from '../../words'
import { Warnings } from './warnings'

export const DryRunReport: FC<Import> = ({ id, total_rows, dry_run: report }) => {
  if (!report) return null
  const { status, failure, processed_rows, new_fields, new_stages, warnings, errors } = report
  return (
    <Panel title="What this import would do">
      {status === 'running' && (
        <progress aria-label="Rows tried" data-watch={`/imports/${id}`} max={total_rows} value={processed_rows} />
      )}
      {failure && <p class="problem">{failure}</p>}
      {status === 'completed' && (
        <>
          <Figures
            of={{
              Create: report.created_rows,
              Change: report.changed_rows,
              'Leave as is': report.unchanged_rows,
              Fail: report.failed_rows,
              Unsubscribe: report.opted_out_rows,
            }}
          />
          {new_fields.map(({ key, type, options }) => (
            <p>
              New field “{key}”: {TYPE_NAMES[type]}
              {options.length > 0 && `, with ${options.join(', ')}`}.
            </p>
          ))}
          {report.automations?.map(
            ({ name, total }) =>
              total > 0 && (
                <p>
                  If you let automations run, {count(total, 'contact')} would enter “{name}”.
                </p>
              ),
          )}
          {new_stages.length > 0 && <p>New stages: {new_stages.join(', ')}.</p>}
          <Warnings
            warnings={warnings.map(({ message }) => message)}
            warning_codes={warnings.map(({ code }) => code)}
          />
          {errors.length > 0 && (
            <Table
              label="The first rows that would fail"
              rows={errors}
              columns={{ '#Line': ({ line }) => line, 'Why it would fail': ({ message }) => message }}
            />
          )}
          <p class="quiet">Nothing has been imported yet.</p>
        </>
      )}
    </Panel>
  )
}
