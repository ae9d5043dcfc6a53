import { spawn } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished, vi } from 'vitest'

export const PATIENTLY = { timeout: 120_000, interval: 100 }

export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), 'tagbook '))
  onTestFinished(() => rmSync(path, { recursive: true, force: true }))
  return path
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
    exited: new Promise((resolve) => child.on('close', resolve)),
    signalGroup,
    printed: (pattern) => vi.waitUntil(() => pattern.exec(run.output), PATIENTLY),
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
    if (task.result.state === 'fail') console.log(run.output.slice(-3000))
  })
  return run
}

export async function npmStart(data, env) {
  const run = launch('npm', ['start', '--', '--port', '0', '--data', data], { env })
  const [, url, key] = await run.printed(/running at (\S+)[\s\S]*?(?:Key +(\S+)[\s\S]*curl|revoked|was made)/)
  const call = async (path, body, token = key) => {
    const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' }
    return (await fetch(url + path, { headers, ...(body && { method: 'POST', body: JSON.stringify(body) }) })).json()
  }
  return Object.assign(run, { url, key, call })
}
