// Binds a form to the version of a record that it shows, so that it neither overwrites nor acts on a colleague's change.
import { z } from '@hono/zod-openapi'
import type { FC } from 'hono/jsx'
import { useView } from '../page'

const FIELD = 'seen_at:optional'

export const SeenAt = z.iso.datetime().optional()

export const Seen: FC<{ at: string | undefined }> = ({ at }) => {
  const { failure } = useView()
  // A refusal over what was typed has not told of a colleague's change, so the next try must still find it.
  const earlier = failure?.issues.length ? failure.values.get(FIELD)?.toString() : undefined
  return <input type="hidden" name={FIELD} value={earlier ?? at} />
}
