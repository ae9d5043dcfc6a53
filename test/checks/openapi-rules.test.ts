// Redocly's linter as a library, which has no telemetry. test/api/openapi.test.ts holds the file to what is served.
import { readFileSync } from 'node:fs'
import { createConfig, lintFromString } from '@redocly/openapi-core'
import { expect, it } from 'vitest'

const document = JSON.parse(readFileSync('docs/openapi.json', 'utf8'))

async function problemsOf(linted) {
  const config = await createConfig({ extends: ['recommended'] })
  const problems = await lintFromString({ source: JSON.stringify(linted), absoluteRef: '/openapi.json', config })
  return problems.map(({ severity, ruleId, location }) => `${severity} ${ruleId} ${location[0].pointer}`)
}

it("passes Redocly's recommended rules, without a warning", async () => {
  expect(await problemsOf(document)).toEqual([])
})

it('would hear of an error and of a warning', async () => {
  const info = { ...document.info, license: { name: 'MIT' } }
  expect(await problemsOf({ openapi: document.openapi, info, paths: {} })).toEqual([
    'error no-empty-servers #/openapi',
    'warn info-license-strict #/info/license',
  ])
})
