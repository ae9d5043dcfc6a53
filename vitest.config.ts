import { readdirSync, readFileSync } from 'node:fs'
import { cloudflareTest, readD1Migrations } from '@cloudflare/vitest-pool-workers'
import { defineConfig } from 'vitest/config'
import './scripts/assets.js'
import { startMailStandIn } from './test/harness/mail-stand-in.ts'

process.env.WRANGLER_SEND_METRICS = 'false'
process.env.CLOUDFLARE_CF_FETCH_ENABLED = 'false'

// Only there to end a test that hangs. No test asserts a time.
const TIMEOUTS = { testTimeout: 360_000, hookTimeout: 180_000, expect: { poll: { timeout: 60_000 } } }

export default defineConfig({
  test: {
    projects: [
      {
        plugins: [
          cloudflareTest({
            main: 'test/harness/worker.ts',
            wrangler: { configPath: 'wrangler.toml' },
            miniflare: {
              d1Databases: ['SECOND', 'UNMIGRATED'],
              bindings: {
                SAMPLES: Object.fromEntries(
                  readdirSync('test/samples').map((name) => [name, readFileSync(`test/samples/${name}`, 'base64')]),
                ),
                // As bindings, so that the Workflows have them too.
                ...(await startMailStandIn()),
                MIGRATIONS: await readD1Migrations('migrations'),
                TEST_SEED: Number(process.env.TEST_SEED ?? 1),
                TEST_RUNS: Number(process.env.TEST_RUNS ?? 30),
              },
            },
          }),
        ],
        test: {
          name: 'worker',
          // Each test makes its own workspace, so the files can share a Worker and skip loading it again.
          isolate: false,
          include: ['src/**/*.test.ts', 'test/api/*.test.ts'],
          globalSetup: [
            'test/harness/anthropic-stand-in.ts',
            'test/harness/issuer-stand-in.ts',
            'test/harness/receiver.ts',
          ],
          setupFiles: ['test/harness/setup.ts'],
          ...TIMEOUTS,
        },
      },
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
