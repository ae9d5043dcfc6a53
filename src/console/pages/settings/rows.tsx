// A list of things that are set up here, each with its buttons. browser/settings/ordering.ts lets it be put in order.

import { z } from '@hono/zod-openapi'
import type { Child, FC } from 'hono/jsx'
import { may, useView } from '../../page'
import { Icon } from '../../ui/icon'

export type ListRow = { id: string; name: string; content: Child; buttons: Child }

/** The page's action `move` is given a row's id, and this. */
export const Move = z.object({ before: z.string().optional() })

export const Rows: FC<{ label: string; rows: ListRow[] }> = ({ label, rows }) => {
  const view = useView()
  const isSortable = 'move' in view.actions && may(view, 'move') && rows.length > 1
  return (
    <>
      <ol class="rows" aria-label={label} data-sortable={isSortable ? '' : undefined}>
        {rows.map(({ id, name, content, buttons }) => (
          <li data-id={id} data-name={name}>
            {isSortable && (
              <button type="button" class="grip" aria-label={`Move ${name}`} aria-describedby="how-to-move">
                <Icon name="drag" />
              </button>
            )}
            <div class="row-content">{content}</div>
            <div class="row-buttons">{buttons}</div>
          </li>
        ))}
      </ol>
      {isSortable && (
        <p class="row-help">
          <small id="how-to-move">To change the order, drag a handle, or press the up and down arrow keys on it.</small>
          <small id="moved" role="status" />
        </p>
      )}
    </>
  )
}
