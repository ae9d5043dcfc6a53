import type { FC } from 'hono/jsx'
import { Tool } from './toolbar'

const ACTIONS = {
  tag: 'Add tag…',
  untag: 'Remove tag…',
  stage: 'Stage…',
  consent: 'Consent…',
  merge: 'Merge…',
  delete: 'Delete…',
}

/** It is under the table, and always of one height, so that what it says moves no row. */
export const StatusBar: FC<{ canWrite: boolean }> = ({ canWrite }) => (
  <div class="status-bar">
    {canWrite && (
      <>
        <Tool id="add-row" icon="add" words="Add a row" />
        <output id="selection" />
        <button type="button" id="select-all" class="link" hidden />
        <div id="bulk" hidden>
          {Object.entries(ACTIONS).map(([value, words]) => (
            <button type="button" value={value} class={value === 'delete' ? 'warning' : undefined}>
              {words}
            </button>
          ))}
        </div>
      </>
    )}
    <output id="done" />
    <button type="button" id="undo" class="link" hidden>
      Undo
    </button>
    <output id="total" />
  </div>
)
