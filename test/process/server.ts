import { spawn } from 'node:child_process'
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, matchesGlob, resolve } from 'node:path'
import { expect, onTestFinished, vi } from 'vitest'

export const PATIENTLY = { timeout: 120_000, interval: 100 }

export function scratchFolder(prefix = 'tagbook ') {
  const path = mkdtempSync(join(tmpdir(), prefix))
  onTestFinished(() => rmSync(path, { recursive: true, force: true }))
  return path
}

/** A scratch folder with what a clone has, and nothing built or stored. */
export function copyOfProject(prefix) {
  const folder = scratchFolder(prefix)
  const ignored = ['.git', ...readFileSync('.gitignore', 'utf8').split(/\/?\n/)]
  for (const name of readdirSync('.')) {
    if (!ignored.some((pattern) => matchesGlob(name, pattern))) cpSync(name, join(folder, name), { recursive: true })
  }
  return folder
}

/** Runs a command in a process group of its own, as a terminal does, and ends it with the test. */
export function launch(command, args, { env, cwd } = {}) {
  const child = spawn(command, args, {
    cwd,
    detached: true,
    env: { ...process.env, ADMIN_TOKEN: '', IMPORT_ANTHROPIC_KEY: '', NO_COLOR: '1', ...env },
  })
  const signalGroup = (signal) => {
    try {
      return process.kill(-child.pid, signal)
    } catch {
      return false
    }
  }
  const run = {
    child,
    output: '',
    exited: new Promise((done) => child.on('close', done)),
    signalGroup,
    async printed(pattern) {
      await vi.waitUntil(() => pattern.test(run.output) || !child.stdout.readable, PATIENTLY)
      return (
        pattern.exec(run.output) ?? expect.fail(`It ended without printing ${pattern}:\n${run.output.slice(-1200)}`)
      )
    },
    /** Resolves once no process of the group is left. */
    gone: () => vi.waitUntil(() => !signalGroup(0), PATIENTLY),
  }
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      run.output += chunk
    })
  }
  onTestFinished(({ task }) => {
    signalGroup('SIGKILL')
    if (task.result.state === 'fail' && child.exitCode !== 0) console.log(run.output.slice(-1200))
  })
  return run
}

export function npmStart(data, env, flags = []) {
  return started(launch('npm', ['start', '--', '--port', '0', '--data', data, ...flags], { env }))
}

/** Runs a command to its end. */
export async function finish(command, args, options) {
  const run = launch(command, args, options)
  let stdout = ''
  run.child.stdout.on('data', (chunk) => {
    stdout += chunk
  })
  return { code: await run.exited, stdout, output: run.output }
}

export function tagbook(args, env, cwd) {
  return finish('node', [resolve('cli/tagbook.ts'), ...args], { env: { npm_package_name: '', ...env }, cwd })
}

export async function started(run) {
  const [, url, key] = await run.printed(/running at (\S+)[\s\S]*?(?:Key +(\S+)[\s\S]*curl|revoked|was made)/)
  const call = async (path, body, token = key, method = 'POST') => {
    const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' }
    return (await fetch(url + path, { headers, ...(body && { method, body: JSON.stringify(body) }) })).json()
  }
  return Object.assign(run, { url, key, call })
}
