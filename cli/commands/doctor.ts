import { isTagbookError } from '#client'
import { command } from '../command.ts'
import { examine, waitSecondsOf } from '../doctor/examine.ts'
import { describeReport, exitCodeOf } from '../doctor/report.ts'
import { CommandError } from '../errors.ts'
import { serverAccess } from '../remote.ts'

export const doctor = command({
  summary: 'Check a running deployment, as its operator',
  flags: { wait: { value: 'SECONDS', help: 'for a job to end; by default 120' } },
  more: `It checks the bindings, the secrets, each database and the cron trigger. Then it writes, searches and runs a job
in a workspace of its own, which it deletes.

Environment:
  TAGBOOK_URL   the server; by default the local one
  TAGBOOK_KEY   the operator's ADMIN_TOKEN`,
  async run(flags) {
    const waitSeconds = waitSecondsOf(flags.wait)
    const report = await examine({ ...serverAccess(), waitSeconds }).catch((error: unknown) => {
      if (!isTagbookError(error, 'NOT_FOUND')) throw error
      throw new CommandError('This server has no doctor. Check TAGBOOK_URL, or upgrade it with `tagbook deploy`.')
    })
    return { json: report, text: describeReport(report), exitCode: exitCodeOf(report) }
  },
})
