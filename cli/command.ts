import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { EXIT, UsageError } from './errors.ts'

type Flag = { help: string; value?: string; multiple?: true }

type Values<Flags> = {
  [Name in keyof Flags]?: Flags[Name] extends { multiple: true }
    ? string[]
    : Flags[Name] extends { value: string }
      ? string
      : boolean
} & { json?: boolean }

/** `json` is printed under --json, and else `text`. */
export type Outcome = { json?: object; text?: string; exitCode?: number }

type Definition<Flags> = {
  summary: string
  /** `FILE` is required, `[FILE]` is not, and `FILE...` takes one or more. */
  operands?: string[]
  flags: Flags
  more?: string
  run: (flags: Values<Flags>, operands: string[]) => Promise<Outcome>
}

export type Command = { summary: string; run: (name: string, args: string[]) => Promise<number> }

const SHARED = { json: { help: 'print the result, or the error, as JSON' }, help: { help: 'show this' } }

export function command<const Flags extends Record<string, Flag>>(definition: Definition<Flags>): Command {
  const { summary, operands = [], more } = definition
  const flags = Object.entries<Flag>({ ...definition.flags, ...SHARED })
  const options = Object.fromEntries(
    flags.map(([name, { value, multiple = false }]) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), multiple },
    ]),
  )
  return {
    summary,
    async run(name, args) {
      const usage = `Usage: ${['tagbook', name, ...operands].join(' ')} [options]`
      const refuse = (problem: string): never => {
        throw new UsageError(`${problem}\n${usage}\nSee \`tagbook ${name} --help\`.`)
      }
      const { values, positionals } = attempt(() => parseArgs({ args, options, allowPositionals: true }), refuse)
      if (values.help) {
        const lines = flags.map(([flag, { value = '', help }]) => `  ${`--${flag} ${value}`.padEnd(24)}${help}`)
        console.log([usage, `${summary}.`, lines.join('\n'), more].filter(Boolean).join('\n\n'))
        return EXIT.ok
      }
      const missing = operands.slice(positionals.length).find((operand) => !operand.startsWith('['))
      if (missing) refuse(`${missing} is missing.`)
      if (positionals.length > operands.length && !operands.at(-1)?.endsWith('...'))
        refuse(`Unexpected argument '${positionals[operands.length]}'.`)
      // parseArgs has given each flag the type that its definition asks for.
      const outcome = await definition.run(values as Values<Flags>, positionals)
      print(outcome, values.json === true)
      return outcome.exitCode ?? EXIT.ok
    },
  }
}

export function print({ json, text }: Outcome, asJson: boolean): void {
  const output = asJson ? json && JSON.stringify(json) : text
  if (output) console.log(output)
}

function attempt<Result>(work: () => Result, refuse: (problem: string) => never): Result {
  try {
    return work()
  } catch (error) {
    return refuse(String(error instanceof Error ? error.message : error).replace(/\. To specify.*/s, '.'))
  }
}

export function wholeNumber(flag: string, text: string, min: number, max: number): number {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
  throw new UsageError(`--${flag} takes a number from ${min} to ${max}, not "${text}".`)
}

export function oneOf<const Choice extends string>(
  flag: string,
  text: string | undefined,
  choices: Choice[],
): Choice | undefined {
  const choice = choices.find((each) => each === text)
  if (text === undefined || choice) return choice
  throw new UsageError(`--${flag} takes ${choices.map((each) => JSON.stringify(each)).join(' or ')}, not "${text}".`)
}

/** npm runs a script in the project's folder, and keeps the user's own in INIT_CWD. */
export function userPath(path: string): string {
  const isOwnScript = process.env.npm_package_name === 'tagbook'
  return resolve((isOwnScript && process.env.INIT_CWD) || '.', path)
}
