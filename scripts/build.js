// Builds dist/ for the package. It also runs when Tagbook is installed from git, on the user's own Node.
import { execSync } from 'node:child_process'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'
import './assets.js'

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'))

// punycode's ES module cannot be imported by Node, so it goes into the bundle.
const external = ['cloudflare:*', ...Object.keys(dependencies).filter((name) => name !== 'punycode')]

const shared = /** @type {const} */ ({ bundle: true, format: 'esm', outdir: 'dist', external, logLevel: 'warning' })

rmSync('dist', { recursive: true, force: true })
await build({
  ...shared,
  entryPoints: { index: 'src/library.ts', worker: 'src/index.ts' },
  splitting: true,
  // It stays an import of a file, which Wrangler uploads as a module.
  loader: { '.wasm': 'copy' },
})
await build({
  ...shared,
  entryPoints: { client: 'src/client/index.ts', script: 'src/scripts/ctx.ts' },
  target: 'es2022',
})
await build({
  ...shared,
  entryPoints: ['cli/tagbook.ts', 'cli/workerd-process.ts'],
  platform: 'node',
  target: 'node20',
})
execSync('tsc -p scripts/tsconfig.declarations.json', { stdio: 'inherit' })

// Node's module resolution wants a file's ending in each import.
for (const file of readdirSync('dist/types', { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.d.ts'),
)) {
  const path = `dist/types/${file}`
  writeFileSync(
    path,
    readFileSync(path, 'utf8').replace(/((?:from |import\()['"]\.[^'"]*?)(?:\.tsx?)?(['"])/g, '$1.js$2'),
  )
}
