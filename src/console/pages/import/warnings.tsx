import type { FC } from 'hono/jsx'

/** The API's advice is about parameters, which the console does not have. */
function reworded(code: string | undefined, message: string): string {
  if (code === 'ambiguous_email') return 'Several columns hold addresses. Choose the right one.'
  if (code === 'other_sheets') return message.replace('with ?sheet=', 'the workbook again')
  return code === 'unknown_stage'
    ? message.replace('To add the stages, confirm with add_stages.', 'An admin can have the import add them.')
    : message
}

export const Warnings: FC<{ warnings: string[]; warning_codes: string[] }> = ({ warnings, warning_codes }) => (
  <>
    {warnings.map((warning, i) => (
      <p class="banner">{reworded(warning_codes[i], warning)}</p>
    ))}
  </>
)
