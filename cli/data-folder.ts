import { randomBytes } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CommandError } from './errors.ts'

/** Everything that a local server keeps: Wrangler's D1 and KV files, and the secrets beside them. */
export class DataFolder {
  readonly path: string

  constructor(path: string) {
    this.path = path
    try {
      mkdirSync(path, { recursive: true, mode: 0o700 })
      // The folder holds secrets and contacts, and may lie in someone's repository.
      if (readdirSync(path).length === 0) this.write('.gitignore', '*')
    } catch (error) {
      throw new CommandError(`Cannot keep data in ${path}: ${error}. Choose another folder with --data.`)
    }
  }

  read(name: string): string | undefined {
    const file = join(this.path, name)
    return existsSync(file) ? readFileSync(file, 'utf8').trim() : undefined
  }

  /** Returns the file's path. */
  write(name: string, content: string): string {
    const file = join(this.path, name)
    writeFileSync(file, `${content}\n`, { mode: 0o600 })
    return file
  }

  /** One of this folder's secrets, made on first use. */
  secret(name: string): string {
    const secret = this.read(name) || randomBytes(24).toString('hex')
    this.write(name, secret)
    return secret
  }

  /** Secrets reach Wrangler in a file, because anyone on the machine can read a command line. */
  writeVariables(variables: Record<string, string | undefined>): string {
    const lines = Object.entries(variables).flatMap(([name, value]) => {
      if (value === undefined) return []
      const quote = ["'", '`'].find((mark) => !value.includes(mark))
      if (!quote) throw new CommandError(`${name} cannot hold both ' and \`. Choose another value.`)
      return `${name}=${quote}${value.replaceAll('$', '\\$')}${quote}`
    })
    return this.write('worker.env', lines.join('\n'))
  }
}
