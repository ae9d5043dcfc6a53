import { globSync, readFileSync } from 'node:fs'
import { DatabaseSync } from 'node:sqlite'
import { transformSync } from 'esbuild'
import { expect, it } from 'vitest'
import { parseAst } from 'vitest/node'
import { SQL_FEATURES } from '../../src/operations/doctor/sql-features'

/** The text of a file's tagged templates and `sql.raw` calls. */
function sqlOf(file) {
  const texts = []
  const visit = (node, isSql) => {
    if (node.type === 'TemplateElement' && isSql) texts.push(node.value.raw)
    const opensSql = node.tag?.name === 'sql' || node.callee?.property?.name === 'raw'
    for (const child of Object.values(node)) if (child && typeof child === 'object') visit(child, isSql || opensSql)
  }
  visit(parseAst(transformSync(readFileSync(file, 'utf8'), { loader: 'ts' }).code), false)
  return texts
}

it('has the doctor try every SQL function that the Worker calls', () => {
  const listed = new DatabaseSync(':memory:').prepare('SELECT name FROM pragma_function_list').all()
  const functions = new Set([...listed.map(({ name }) => name), 'json_each', 'json_tree'])
  const files = globSync('src/**/*.ts').filter((file) => !file.endsWith('.test.ts'))
  const called = new Set(files.flatMap(sqlOf).flatMap((text) => text.match(/\w+(?=\()/g) ?? []))
  expect([...called]).toEqual(expect.arrayContaining(['unhex', 'json_each', 'char']))
  const untried = [...called].filter((name) => functions.has(name) && !SQL_FEATURES[`${name}()`])
  expect(untried, 'Add these to src/operations/doctor/sql-features.ts').toEqual([])
})
