#!/usr/bin/env node
import pkg from '../package.json' with { type: 'json' }
import { backup } from './commands/backup.ts'
import { check } from './commands/check.ts'
import { edit, find } from './commands/contacts.ts'
import { deploy } from './commands/deploy.ts'
import { doctor } from './commands/doctor.ts'
import { duplicates, merge } from './commands/duplicates.ts'
import { exportContacts } from './commands/export.ts'
import { importContacts } from './commands/import.ts'
import { move } from './commands/move.ts'
import { exportOptOuts, importOptOuts } from './commands/opt-outs.ts'
import { restore } from './commands/restore.ts'
import { rights } from './commands/rights.ts'
import { settings } from './commands/settings.ts'
import { signIn } from './commands/sign-in.ts'
import { start } from './commands/start.ts'
import { timeline } from './commands/timeline.ts'
import { EXIT, UsageError } from './errors.ts'
import { isClosedPipe, tolerateClosedOutput } from './output.ts'
import { explain, SERVER_HELP } from './remote.ts'

const COMMANDS = new Map(
  Object.entries({
    start,
    import: importContacts,
    export: exportContacts,
    'import-opt-outs': importOptOuts,
    'export-opt-outs': exportOptOuts,
    find,
    edit,
    duplicates,
    merge,
    timeline,
    settings,
    backup,
    restore,
    check,
    move,
    deploy,
    doctor,
    'sign-in': signIn,
    rights,
  }),
)

const USAGE = `Usage: tagbook COMMAND [options]

${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(17)}${summary}`).join('\n')}

Each has --help and --json.

${SERVER_HELP}

Exit codes: 0 done; 1 failed; 2 wrong usage; 3 done, but rows failed or faults were found.`

async function run([name = '', ...args]: string[]): Promise<number> {
  const command = COMMANDS.get(name)
  if (command) return command.run(name, args)
  if (!['--help', '-h', 'help', '--version'].includes(name)) {
    throw new UsageError(name ? `There is no command '${name}'.\n\n${USAGE}` : USAGE)
  }
  console.log(name === '--version' ? pkg.version : USAGE)
  return EXIT.ok
}

tolerateClosedOutput()
process.exitCode = await run(process.argv.slice(2)).catch((thrown: unknown) => {
  if (isClosedPipe(thrown)) return EXIT.ok
  const error = explain(thrown)
  if (process.argv.includes('--json')) console.log(JSON.stringify({ error }))
  else console.error(error.code === 'UNEXPECTED' ? thrown : error.message)
  return thrown instanceof UsageError ? EXIT.usage : EXIT.failed
})
