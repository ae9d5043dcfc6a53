// The linter's rules about src/, tried on a copy of its configuration.
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { expect, it } from 'vitest'
import { scratchFolder } from '../process/server'

function lint(files) {
  const cwd = scratchFolder('tagbook-')
  const { vcs, $schema, ...config } = JSON.parse(readFileSync('biome.json', 'utf8'))
  cpSync('scripts', join(cwd, 'scripts'), { recursive: true })
  for (const [name, text] of Object.entries({ ...files, 'biome.json': JSON.stringify(config), 'package.json': '{}' })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, name), text)
  }
  return spawnSync(resolve('node_modules/.bin/biome'), ['lint', '--colors=off', 'src'], { cwd, encoding: 'utf8' })
}

const using = (path, name = 'B') => `import type { ${name} } from '${path}'\nexport type Own = ${name}[]\n`

it('lets a folder import from those below it', () => {
  expect(lint({ 'src/mail/a/a.ts': using('../../crm/b'), 'src/mail/b.ts': using('./a/a', 'Other') }).status).toBe(0)
})

it.each([
  ['a folder above', { 'src/crm/a/a.ts': using('../../mail/b') }, 'layers.grit'],
  ['an entry point', { 'src/mail/a.ts': using('../features') }, 'layers.grit'],
  ['a folder that is in no order', { 'src/other/a.ts': using('../crm/b') }, 'layers.grit'],
  [
    'a circle of types',
    { 'src/crm/a.ts': `${using('./b')}export type A = 1\n`, 'src/crm/b.ts': `${using('./a', 'A')}export type B = 1\n` },
    'noImportCycles',
  ],
])('refuses an import with %s', (_, files, rule) => {
  expect(lint(files)).toMatchObject({ status: 1, stderr: expect.stringContaining(rule) })
})
