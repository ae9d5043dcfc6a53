// How to read dates and numbers that can be read in two ways.
import type { FC } from 'hono/jsx'
import { Field } from './form'

/** `undecided` is the choice that leaves it to the values. */
type Props = { undecided: string; value?: string | undefined }

export const DateOrderField: FC<Props> = ({ undecided, value }) => (
  <Field
    name="date_order"
    label="01/02/2026 is"
    as="optional"
    value={value}
    options={[
      ['', undecided],
      ['dmy', '1 February'],
      ['mdy', '2 January'],
    ]}
  />
)

export const DecimalMarkField: FC<Props> = ({ undecided, value }) => (
  <Field
    name="decimal_mark"
    label="1,234 is"
    as="optional"
    value={value}
    options={[
      ['', undecided],
      ['.', 'Over a thousand'],
      [',', 'A little over one'],
    ]}
  />
)
