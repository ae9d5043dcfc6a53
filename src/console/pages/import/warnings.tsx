import type { FC } from 'hono/jsx'

/** By a warning's code: the API's words about parameters, which the console does not have, and those that replace them. */
const REWORDINGS: Record<string, [RegExp, string]> = {
  ambiguous_email: [/^.*$/s, 'Several columns hold addresses. Choose the right one.'],
  other_sheets: [/with \?sheet=/, 'the workbook again'],
  unknown_stage: [/To add the stages, confirm with add_stages\.$/, 'An admin can have the import add them.'],
  doubtful_opt_out: [/map the column to is_unsubscribed.*$/s, 'let the column go to Unsubscribed or to Subscribed.'],
  unmapped_opt_out: [
    /map the column to a custom field of another name\.$/,
    'give the column another heading in your file.',
  ],
  hidden_field: [/until it is defined again\.$/, 'until the field is made again.'],
}

function reworded(code: string, message: string): string {
  const rewording = REWORDINGS[code]
  return rewording ? message.replace(...rewording) : message
}

/** The style sheet hides the one about stages while the box that adds them is ticked. */
export const Warnings: FC<{ warnings: string[]; warning_codes: string[] }> = ({ warnings, warning_codes }) => (
  <>
    {warnings.map((warning, i) => (
      <p class={warning_codes[i] === 'unknown_stage' ? 'banner unless-stages-added' : 'banner'}>
        {reworded(warning_codes[i] ?? '', warning)}
      </p>
    ))}
  </>
)
