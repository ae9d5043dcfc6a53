// npm run bench -- [--sizes 10000,100000,1000000] [--only api,transfer,campaign,operations] [--alone]
// --alone leaves out the API's baselines. The report goes to standard output, progress to standard error.

import { mkdtempSync, rmSync } from 'node:fs'
import { cpus, tmpdir, totalmem } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { runApiSuite } from './api-suite.ts'
import { runCampaignSuite } from './campaign-suite.ts'
import { runOperationsSuite } from './operations-suite.ts'
import { format, printTargets } from './report.ts'
import { runTransferSuite } from './transfer-suite.ts'

const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string', default: '10000,100000,1000000' },
    only: { type: 'string' },
    alone: { type: 'boolean', default: false },
  },
})
const sizes = flags.sizes.split(',').map(Number)

const folder = mkdtempSync(join(tmpdir(), 'tagbook-bench-'))
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))

console.log(
  `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
)
const isWanted = (suite: string): boolean => flags.only?.split(',').includes(suite) ?? true
// The suites that only repeat one step stop at the size before the largest.
const middle = sizes.at(-2) ?? sizes[0] ?? 0
if (isWanted('api')) await runApiSuite(folder, sizes, !flags.alone)
if (isWanted('transfer')) await runTransferSuite(folder, sizes.slice(-2))
if (isWanted('campaign')) await runCampaignSuite(folder, sizes.slice(0, 2))
if (isWanted('operations')) await runOperationsSuite(folder, middle)
printTargets(`Targets, at ${format(sizes.at(-1))} contacts unless they name a size`)
process.exit()
