// Runs a script, and answers its calls one at a time.
import type { QuickJSHandle, VmCallResult } from 'quickjs-emscripten-core'
import { KB } from '../../platform/limits'
import { parseJson, parseObject } from '../../platform/text/json'
import { MAX_CALL_LENGTH } from '../limits'
import { Guest } from './guest'
import { Halt } from './halt'
import { PRELUDE } from './prelude'

/** All that a script can reach. Whatever these throw ends the run. */
export type Host = {
  isDryRun: boolean
  log: (line: string) => void
  /** From JSON of `{name, input}` to JSON of `{value}` or `{refusal}`. */
  call: (request: string) => Promise<string>
}

const FILE = 'script.js'
const LINE = /script\.js:(\d+)/

/** Throws `Halt` where the script fails. */
export async function evaluate(code: string, host: Host): Promise<void> {
  const guest = await Guest.create()
  const lineCount = code.split('\n').length
  const failure = (thrown: unknown, stack: unknown): Halt => {
    const line = LINE.exec(String(stack))?.[1]
    return new Halt(
      `${thrown || 'The script threw an empty error'}${line ? ` (line ${Math.min(Number(line), lineCount)})` : ''}`,
    )
  }
  const textOf = (handle: QuickJSHandle): string => {
    const text = guest.textOf(handle, MAX_CALL_LENGTH)
    if (text !== undefined) return text
    throw new Halt(`A call of ctx, a line of the log and an error can each be ${MAX_CALL_LENGTH / KB} KB of JSON.`)
  }
  const unwrap = (result: VmCallResult<QuickJSHandle>): QuickJSHandle => {
    if (!result.error) return result.value
    const { error } = result
    const [name, message, stack] = ['name', 'message', 'stack'].map((key) =>
      guest.textOf(guest.context.getProp(error, key), MAX_CALL_LENGTH),
    )
    throw failure(name && `${name}: ${message}`, stack)
  }

  const bridge = guest.enter((context) => {
    const prelude = unwrap(context.evalCode(PRELUDE, 'ctx.js', { type: 'global' }))
    // On the code's first line, so that its errors have the right numbers.
    const main = unwrap(context.evalCode(`(async function (ctx) {${code}\n})`, FILE, { type: 'global', strict: true }))
    const write = guest.expose((line) => host.log(String(parseJson(textOf(line)))))
    return unwrap(
      context.callFunction(prelude, context.undefined, write, host.isDryRun ? context.true : context.false, main),
    )
  })
  const tell = (name: string, text: string): void =>
    guest.enter((context) =>
      context.newString(text).consume((given) => unwrap(context.callMethod(bridge, name, [given])).dispose()),
    )
  const ask = (name: string): string =>
    guest.enter((context) => unwrap(context.callMethod(bridge, name)).consume(textOf))

  for (;;) {
    guest.settle()
    const { thrown, stack, hasEnded, isWaiting } = parseObject(ask('state')) ?? {}
    if (thrown !== undefined) throw failure(thrown, stack)
    if (hasEnded && !isWaiting) return
    if (hasEnded) throw new Halt('The script ended before a call of ctx was made. Put await in front of each call.')
    if (!isWaiting) throw new Halt('The script waits for a promise that never settles.')
    const answer = await host.call(ask('request'))
    // The library copies text in without checking that there is room for it.
    tell('reserve', String(3 * answer.length))
    tell('answer', answer)
  }
}
