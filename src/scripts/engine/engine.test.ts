import { beforeAll, expect, it, onTestFinished, vi } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { runCode } from '../../../test/harness/scripts'

let ws
beforeAll(async () => {
  ws = await newWorkspace()
})

const WRITE = "await ctx.contacts.create({ email: 'after@x.io' })"

it.each([
  ['a syntax error', 'const a = 1\nconst = 2', /^SyntaxError: .* \(line 2\)$/],
  ['an error', '\n\nnull.x', /^TypeError: .* \(line 3\)$/],
  ['a thrown value', 'throw { a: 1 }', /^\{"a":1\}$/],
  ['a long error', "throw new Error('\\0'.repeat(3000))", /^Error: \uFFFD{1992}…$/],
  [
    'a refused call',
    "\nawait ctx.contacts.create({ email: 'no' })",
    /ctx.contacts.create: fields.email: .*\(line 2\)$/,
  ],
  [
    'an endless loop whose interrupt is caught',
    `await (async () => { for (;;); })().catch(() => {}); ${WRITE}`,
    /limit on work/,
  ],
  ['an endless chain of promises', 'const go = () => { Promise.resolve().then(go) }; go(); await 0', /limit on work/],
  [
    'many small allocations',
    `const all = []; try { for (;;) all.push(new ArrayBuffer(1e6)) } catch { all.length = 0 } ${WRITE}`,
    /out of memory/,
  ],
  ['endless recursion', 'const f = () => f() + 1; f()', /stack/],
  ['recursion in a built-in', "JSON.parse('['.repeat(1e6))", /stack/],
  ['a promise that never settles', 'await new Promise(() => {})', /never settles/],
  ['a call without await', WRITE.replace('await', ''), /Put await in front/],
  [
    'too many calls',
    `for (let i = 0; i < 1001; i++) await ctx.contacts.get('').catch(() => {}); ${WRITE}`,
    /1000 calls of ctx/,
  ],
  ['too large a call', "await ctx.contacts.get('x'.repeat(3e5))", /256 KB/],
  ['too long a log', `try { ctx.log('é'.repeat(6e4)) } catch {} ${WRITE}`, /log is full/],
  ['a part of a filter that is undefined', 'await ctx.contacts.count({ email: undefined })', /email is undefined/],
  ['NaN', "await ctx.contacts.create({ email: 'a@x.io', custom_fields: { n: 0 / 0 } })", /n is NaN/],
])('fails a run for %s, and writes nothing after it', async (_, code, error) => {
  expect(await runCode(ws, code)).toMatchObject({ status: 'failed', error: expect.stringMatching(error) })
  expect(await ws.count()).toBe(0)
})

it('stops slow built-ins by the clock, where that runs', async () => {
  let now = Date.now()
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now++)
  onTestFinished(() => clock.mockRestore())
  // Each look at the clock stands for a millisecond inside a built-in. The turns are far below the limit on work.
  expect((await runCode(ws, 'for (let i = 0; i < 50000; i++) Date.now()')).error).toMatch(/limit on work/)
})

it('keeps the lines of a log that has filled up', async () => {
  const { log, error } = await runCode(ws, 'for (let i = 1; ; i++) ctx.log(i)')
  expect([log.length, log.at(-1), error]).toEqual([1000, '1000', expect.stringContaining('log is full')])
})

it('gives a script no way out, and nothing of an earlier run', async () => {
  await runCode(ws, 'globalThis.left = 1')
  const { log } = await runCode(
    ws,
    `ctx.log(typeof left, typeof fetch, typeof setTimeout, typeof process, ctx.log.constructor('return typeof caches')())
    await import('cloudflare:workers').catch(() => console.log('no modules', { a: [1] }, null, 'é\\0😀'))`,
  )
  expect(log).toEqual(['undefined undefined undefined undefined undefined', 'no modules {"a":[1]} null é\0😀'])
})
