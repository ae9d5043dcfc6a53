import { randomBytes } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CommandError } from './errors.ts'

/** Everything that a local server keeps: the D1, KV and R2 files, and the secrets beside them. */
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

  write(name: string, content: string): void {
    writeFileSync(join(this.path, name), `${content}\n`, { mode: 0o600 })
  }

  /** One of this folder's secrets, made on first use. */
  secret(name: string): string {
    const secret = this.read(name) || randomBytes(24).toString('hex')
    this.write(name, secret)
    return secret
  }

  remove(name: string): void {
    rmSync(join(this.path, name), { force: true })
  }
}
