// npm run bench -- [--sizes 10000,100000,1000000] [--only api|transfer] [--alone]
// --alone leaves out the API's baselines. The report goes to standard output, progress to standard error.
import { mkdtempSync, rmSync } from 'node:fs'
import { cpus, tmpdir, totalmem } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { runApiSuite } from './api-suite.ts'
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
if (flags.only !== 'transfer') await runApiSuite(folder, sizes, !flags.alone)
if (flags.only !== 'api') await runTransferSuite(folder, sizes.slice(-2))
printTargets(`Targets, at ${format(sizes.at(-1))} contacts`)
process.exit()
