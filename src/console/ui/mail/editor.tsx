// The subject and body of a message, for any form. browser/mail/editor.ts brings the toolbar to life.

import type { FC } from 'hono/jsx'
import type { Field as Defined } from '../../../book/definitions'
import { Field } from '../form'
import type { IconName } from '../icon'
import { Icon } from '../icon'

export type MergeField = { label: string; key: string }

const BUILT_IN: Record<string, string> = {
  first_name: 'First name',
  last_name: 'Last name',
  email: 'Email',
  phone: 'Phone',
  company: 'Company',
  stage: 'Stage',
  tags: 'Tags',
}

const RARE: Record<string, string> = {
  unsubscribe: 'Unsubscribe link',
  created_at: 'Day added',
  last_interaction_at: 'Day of last contact',
  notes: 'Notes',
  id: "Contact's id",
}

const FORMATS = {
  bold: ['Bold', 'B'],
  italic: ['Italic', 'I'],
  heading: ['Heading'],
  link: ['Link'],
  list: ['Bulleted list'],
  'numbered-list': ['Numbered list'],
  quote: ['Quote'],
} satisfies Partial<Record<IconName, [label: string, shortcut?: string]>>

export type Format = keyof typeof FORMATS

const listed = (labels: Record<string, string>): MergeField[] =>
  Object.entries(labels).map(([key, label]) => ({ key, label }))

type EditorProps = {
  /** By which a `LivePreview` finds it. */
  id: string
  /** The workspace's own. */
  fields: Defined[]
  subject?: string | undefined
  body?: string | undefined
  bodyLabel?: string
  rows?: number
}

export const MailEditor: FC<EditorProps> = ({ id, fields, subject, body, bodyLabel = 'Body', rows = 12 }) => {
  const mergeFields = [...listed(BUILT_IN), ...fields.map(({ key, label }) => ({ key, label })), ...listed(RARE)]
  return (
    <mail-editor id={id} data-fields={JSON.stringify(mergeFields)}>
      <Field name="subject" label="Subject" value={subject} isRequired />
      <div class="writing">
        <Toolbar id={id} />
        <Field name="body" label={bodyLabel} type="textarea" rows={rows} value={body} isRequired />
      </div>
    </mail-editor>
  )
}

const Toolbar: FC<{ id: string }> = ({ id }) => (
  <div class="writing-tools">
    <div role="toolbar" aria-label="Formatting">
      {Object.entries(FORMATS).map(([format, [label, key]], i) => (
        <button
          type="button"
          data-format={format}
          data-key={key?.toLowerCase()}
          aria-label={label}
          aria-keyshortcuts={key && `Control+${key}`}
          title={key ? `${label} (Ctrl+${key})` : label}
          tabindex={i === 0 ? 0 : -1}
        >
          {/* `entries` forgets that the keys are names of icons. */}
          <Icon name={format as Format} />
        </button>
      ))}
    </div>
    <details class="menu merge-fields">
      <summary>
        <Icon name="merge-field" /> Merge field
      </summary>
      <div>
        <div class="field">
          <label for={`${id}-fallback`}>If a contact has no value, write</label>
          <input id={`${id}-fallback`} type="text" class="fallback" placeholder="nothing" autocomplete="off" />
        </div>
        <input type="text" class="find" aria-label="Find a merge field" placeholder="Find a field" />
      </div>
    </details>
    <details class="menu templates">
      <summary>
        <Icon name="template" /> Template
      </summary>
      <div>
        <small>It replaces what you have written. Ctrl+Z brings that back.</small>
        <input type="text" class="find" aria-label="Find a template" placeholder="Find a template" />
        <p class="error" role="alert" />
      </div>
    </details>
  </div>
)
