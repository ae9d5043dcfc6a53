// What a built package offers besides its HTTP API, as a list of lines. A later one must have every line.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { globSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'

const matches = (text, pattern) => Array.from(text.matchAll(pattern), ([, first]) => first)

export function surfaceOf(root) {
  const read = (path) => readFileSync(join(root, path), 'utf8')
  const pkg = JSON.parse(read('package.json'))
  const command = pkg.bin.tagbook
  const help = (...args) => execFileSync(process.execPath, [join(root, command), ...args, '--help']).toString()
  const overview = help()
  const variables = matches(
    read(globSync('dist/types/src/**/env.d.ts', { cwd: root })[0]),
    /^ +([A-Z\d_]+)\?: string/gm,
  )
  return [
    ...Object.entries(pkg.exports).flatMap(([path, files]) => {
      const name = `tagbook${path.slice(1)}`
      if (typeof files === 'string') return `${name} can be imported`
      return [
        ...exportedValues(join(root, files.default)).map((value) => `${name} exports the value ${value}`),
        ...declaredNames(read(files.types)).map((type) => `${name} declares ${type}`),
      ]
    }),
    ...matches(overview, /^ {2}([a-z-]+) /gm).flatMap((name) => usesOf(name, help(name))),
    ...matches(overview, /^ {2}(TAGBOOK_\w+)/gm).map((name) => `the command takes ${name}`),
    ...variables.map((name) => `the Worker takes ${name}`),
    ...variables
      .filter((name) => new RegExp(`"${name}"|env\\.${name}\\b|\\{ ${name} \\} = process`).test(read(command)))
      .map((name) => `the command passes on ${name}`),
    ...readdirSync(join(root, 'migrations')).map((name) => `${name} is ${digestOfSql(read(`migrations/${name}`))}`),
  ]
}

function exportedValues(file) {
  const { metafile } = buildSync({ entryPoints: [file], format: 'esm', metafile: true, write: false })
  return Object.values(metafile.outputs)[0].exports
}

function declaredNames(declarations) {
  return [
    ...matches(declarations, /^export (?:type )?\{(.*?)\}/gms).flatMap((list) => matches(list, /(\w+)\s*(?:,|$)/g)),
    ...matches(declarations, /^export (?:declare )?(?:type|interface|class|function|const) (\w+)/gm),
    ...matches(declarations, /^export (default) /gm),
  ]
}

function usesOf(name, help) {
  const operands = matches(help.split('\n')[0], / (\[?[A-Z_]+)/g)
  const required = operands.filter((operand) => !operand.startsWith('[')).length
  return [
    ...Array.from(
      { length: operands.length - required + 1 },
      (_, i) => `tagbook ${name} takes ${required + i} operands`,
    ),
    ...matches(help, /^ {2}(--[a-z-]+(?: [A-Z])?)/gm).map((flag) => `tagbook ${name} ${flag.replace(/ .$/, ' VALUE')}`),
  ]
}

/** Comments and layout change no schema, and are left out. */
function digestOfSql(sql) {
  const tokens = sql.match(/'[^']*'|"[^"]*"|--.*|\/\*[\s\S]*?\*\/|\w+|\S/g).filter((token) => !/^(--|\/\*)/.test(token))
  return createHash('sha256').update(tokens.join(' ')).digest('hex').slice(0, 16)
}
