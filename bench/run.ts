// npm run bench -- [flags]. The report goes to standard output, progress to standard error.
//   --only api,transfer,files,people,campaign,automations,operations   runs these suites
//   --sizes 10000,1000000   replaces each suite's own sizes
//   --alone                 leaves out the API suite's baselines
//   --match PATTERN         runs only the API suite, and there the requests whose name matches. Its other parts are
//                           named: in Chromium, memory, restart, new field, single writes, mixed load, large changes, bundle
//   --keep FOLDER           keeps the API suite's loaded data there, or reuses it, with any new migrations applied
//   --rebuild               builds the indexes of reused data again

import { mkdtempSync, rmSync } from 'node:fs'
import { cpus, tmpdir, totalmem } from 'node:os'
import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { runApiSuite } from './api-suite.ts'
import { runAutomationsSuite } from './automations-suite.ts'
import { runCampaignSuite } from './campaign-suite.ts'
import { runFilesSuite } from './files-suite.ts'
import { runOperationsSuite } from './operations-suite.ts'
import { runPeopleSuite } from './people-suite.ts'
import { format, printTargets } from './report.ts'
import { runTransferSuite } from './transfer-suite.ts'

const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string' },
    only: { type: 'string' },
    alone: { type: 'boolean', default: false },
    match: { type: 'string' },
    keep: { type: 'string' },
    rebuild: { type: 'boolean', default: false },
  },
})
const sizes = flags.sizes?.split(',').map(Number)
const pattern = new RegExp(flags.match ?? '')

const folder = mkdtempSync(join(tmpdir(), 'tagbook-bench-'))
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))

console.log(
  `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
)
const suites =
  flags.only?.split(',') ??
  (flags.match ? ['api'] : ['api', 'transfer', 'files', 'people', 'campaign', 'automations', 'operations'])
const apiSizes = sizes ?? [10_000, 1_000_000]
if (suites.includes('api')) {
  await runApiSuite(folder, apiSizes, {
    compares: !flags.alone,
    isWanted: (name) => pattern.test(name),
    keptFolder: flags.keep && resolve(flags.keep),
    rebuilds: flags.rebuild,
  })
}
if (suites.includes('transfer')) await runTransferSuite(folder, sizes ?? [100_000, 1_000_000])
if (suites.includes('files')) await runFilesSuite(folder, sizes ?? [1_000_000])
if (suites.includes('people')) await runPeopleSuite(folder, sizes ?? [100_000, 1_000_000])
if (suites.includes('campaign')) await runCampaignSuite(folder, sizes ?? [10_000, 100_000])
if (suites.includes('automations')) await runAutomationsSuite(folder, sizes ?? [100_000, 1_000_000])
if (suites.includes('operations')) await runOperationsSuite(folder, sizes?.at(-1) ?? 100_000)
printTargets(`Targets, at ${format(apiSizes.at(-1))} contacts unless they name a size`)
process.exit()
