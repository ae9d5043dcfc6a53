import type { FC } from 'hono/jsx'
import { Picker } from '../picker'

type PreviewProps = {
  /** The id of an element in the form whose unsaved values are shown. */
  of: string
  /** What the form does not have. Without a `contact_id`, the user can choose a contact. */
  fixed?: { subject?: string; body?: string; contact_id?: string; is_campaign?: boolean }
  hasNoReader?: boolean
}

/** A message as it would be sent. browser/mail/preview.ts draws it again after each change. */
export const LivePreview: FC<PreviewProps> = ({ of, fixed = {}, hasNoReader }) => {
  const fields = Object.entries(fixed).map(([name, value]) => [
    `${name}:${typeof value === 'boolean' ? 'boolean' : 'text'}`,
    String(value),
  ])
  return (
    <mail-preview data-of={of} data-fixed={JSON.stringify(fields)}>
      {!fixed.contact_id && !hasNoReader && <Picker name="contact_id" label="Preview for" of="contacts" />}
      <div class="letter">
        <div class="envelope" hidden={hasNoReader}>
          <p class="subject" />
          <small class="reader" />
        </div>
        <iframe title="The message" />
        <div class="remarks" role="status" />
      </div>
      <noscript>This preview needs JavaScript.</noscript>
    </mail-preview>
  )
}
