// D1 splits a remote migration into statements on its own side, and has taken a quote or semicolon in a comment for
// SQL (workers-sdk #4713, #3892). No local run would show that.
import { readdirSync, readFileSync } from 'node:fs'
import { expect, it } from 'vitest'

// Quoted text is matched too, so that two hyphens inside it start no comment.
const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|`[^`]*`|(--.*|\/\*[\s\S]*?(?:\*\/|$))/g

function unsafeComments(sql) {
  return [...sql.matchAll(QUOTED_OR_COMMENT)].map(([, comment = '']) => comment).filter((text) => /['"`;]/.test(text))
}

it.each(readdirSync('migrations'))('%s has no quote or semicolon in a comment', (file) => {
  expect(unsafeComments(readFileSync(`migrations/${file}`, 'utf8'))).toEqual([])
})

it.each([
  ["-- an import's index\nSELECT 'a';", ["-- an import's index"]],
  ['SELECT 1; -- one; two', ['-- one; two']],
  ['/* a\n"b" */ SELECT 1; -- `c`', ['/* a\n"b" */', '-- `c`']],
  ["SELECT '--', 'it''s /*'; -- plain", []],
])('finds those of %j', (sql, found) => {
  expect(unsafeComments(sql)).toEqual(found)
})
