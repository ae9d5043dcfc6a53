// Builds what the Worker imports: what the console sends to browsers, the manual, the newest migration's name, and QuickJS.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'
import MarkdownIt from 'markdown-it'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const OUT = '.cache/console'

/** An unchanged file is left alone, so that a running `wrangler dev` does not reload. */
function write(/** @type {string} */ name, /** @type {string} */ text) {
  const path = `${OUT}/${name}.txt`
  if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text)
}

function renderPage(/** @type {string} */ path) {
  const markdown = new MarkdownIt()
  // The manual has no images and no CONTRIBUTING.md, so a link to that file becomes its text.
  const source = readFileSync(path, 'utf8')
    .replace(/^!\[.*\n/gm, '')
    .replace(/\[([^\]]*)\]\((?:\.\.\/)?CONTRIBUTING\.md[^)]*\)/g, '$1')
  const tokens = markdown.parse(source, {})
  for (const [i, token] of tokens.entries()) {
    const words = tokens[i + 1]?.content.toLowerCase().replace(/[^\w -]/g, '')
    if (token.type === 'heading_open') token.attrSet('id', words?.replaceAll(' ', '-') ?? '')
    for (const link of token.children?.filter(({ type }) => type === 'link_open') ?? []) {
      link.attrSet(
        'href',
        String(link.attrGet('href'))
          .replace(/^(?:docs\/)?([\w-]+)\.md/, '$1')
          .replace(/^openapi/, '/openapi'),
      )
    }
  }
  const html = markdown.renderer.render(tokens.slice(3), markdown.options, {})
  // What can scroll must be reachable by keyboard.
  return { title: tokens[1]?.content, html: html.replace(/<(pre|table)>/g, '<$1 tabindex="0">') }
}

/** An icon is a mask, so it takes the colour of its text. The pictures are Lucide's, under the ISC licence. */
function iconStyles() {
  const { icons, aliases } = createRequire(import.meta.url)('@iconify-json/lucide/icons.json')
  const rules = Object.entries(JSON.parse(readFileSync('src/console/icons.json', 'utf8'))).map(([name, lucide]) => {
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">${icons[aliases[lucide]?.parent ?? lucide].body}</svg>`
    return `.icon-${name}{--icon:url('data:image/svg+xml,${svg}')}`
  })
  return `/*! Icons: Lucide (lucide.dev), ISC License, Copyright (c) Lucide Contributors */${rules.join('')}`
}

const { outputFiles } = buildSync({
  entryPoints: [
    'page.ts',
    'contacts.ts',
    'contact.ts',
    'mail.ts',
    'settings.ts',
    'segment.tsx',
    'automation.tsx',
    'scripts.ts',
    'jobs.ts',
    'style.css',
  ].map((name) => `src/console/browser/${name}`),
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  outdir: OUT,
  footer: { css: iconStyles() },
  write: false,
})
const pages = ['README.md', ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []))]

const ctxTypes = readFileSync('src/scripts/ctx.ts', 'utf8')

mkdirSync(OUT, { recursive: true })
for (const { path, text } of outputFiles) write(basename(path), text)
write(
  'version',
  createHash('sha256')
    .update([...outputFiles.map(({ text }) => text), ctxTypes].join())
    .digest('hex')
    .slice(0, 12),
)
write('manual', JSON.stringify(Object.fromEntries(pages.map((path) => [basename(path, '.md'), renderPage(path)]))))

write('migration', readdirSync('migrations').sort().at(-1) ?? '')

write('ctx.d.ts', ctxTypes)

// A Worker cannot compile WebAssembly itself. Wrangler uploads it as a module, but only by a path that ends in .wasm.
const engine = readFileSync(createRequire(import.meta.url).resolve('@jitl/quickjs-wasmfile-release-sync/wasm'))
const enginePath = `${OUT}/quickjs.wasm`
if (!existsSync(enginePath) || !readFileSync(enginePath).equals(engine)) writeFileSync(enginePath, engine)
