import { readdirSync, readFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { cloudflareTest, readD1Migrations } from '@cloudflare/vitest-pool-workers'
import { defineConfig } from 'vitest/config'
import './scripts/assets.js'
import { startMailStandIn } from './test/harness/mail-stand-in.ts'

process.env.WRANGLER_SEND_METRICS = 'false'
process.env.CLOUDFLARE_CF_FETCH_ENABLED = 'false'

// Only there to end a test that hangs. No test asserts a time.
const TIMEOUTS = { testTimeout: 360_000, hookTimeout: 180_000, expect: { poll: { timeout: 60_000 } } }

const BINDINGS = {
  SAMPLES: Object.fromEntries(
    readdirSync('test/samples').map((name) => [name, readFileSync(`test/samples/${name}`, 'base64')]),
  ),
  // As bindings, so that the Workflows have them too.
  ...(await startMailStandIn()),
  MIGRATIONS: await readD1Migrations('migrations'),
  TEST_SEED: Number(process.env.TEST_SEED ?? 1),
}

/** Tests that run in workerd. `runs` is the number of random runs that a seeded test makes. */
function inWorkerd(name: string, include: string[], runs: number) {
  const bindings = { ...BINDINGS, TEST_RUNS: Number(process.env.TEST_RUNS ?? runs) }
  return {
    plugins: [
      cloudflareTest({
        main: 'test/harness/worker.ts',
        wrangler: { configPath: 'wrangler.toml' },
        miniflare: { d1Databases: ['SECOND', 'UNMIGRATED'], bindings },
      }),
    ],
    test: {
      name,
      include,
      // Each test makes its own workspace, so the files can share a Worker and skip loading it again.
      isolate: false,
      globalSetup: [
        'test/harness/anthropic-stand-in.ts',
        'test/harness/issuer-stand-in.ts',
        'test/harness/receiver.ts',
      ],
      setupFiles: ['test/harness/setup.ts'],
      ...TIMEOUTS,
    },
  }
}

export default defineConfig({
  test: {
    // Vitest would leave a core idle, though its own process has little to do.
    maxWorkers: Math.min(availableParallelism(), 4),
    projects: [
      inWorkerd('worker', ['src/**/*.test.ts', 'test/api/!(*faults).test.ts'], 3),
      { test: { name: 'checks', include: ['test/checks/*.test.ts'], ...TIMEOUTS } },

      inWorkerd(
        'random',
        [
          'test/large/*.test.ts',
          'test/api/*faults.test.ts',
          'test/api/*model.test.ts',
          'src/transfer/exports/*.test.ts',
          'src/transfer/read/fuzz.test.ts',
        ],
        30,
      ),
      { test: { name: 'process', include: ['test/{process,release}/*.test.ts'], ...TIMEOUTS } },

      // Needs Chromium.
      { test: { name: 'browser', include: ['test/browser/*.test.ts'], ...TIMEOUTS } },
      // Needs the npm registry, which can take minutes over one package, or drop a connection.
      {
        test: {
          name: 'package',
          include: ['test/package/*.test.ts'],
          testTimeout: 1_800_000,
          retry: { count: 2, condition: /npm error network/ },
        },
      },
    ],
  },
})
