import type { LogEntry } from './workerd.ts'

/** What src/platform/log.ts writes. */
type Line = {
  level: string
  message?: string
  request_id?: string
  workspace_id?: string
  method?: string
  route?: string | null
  status?: number
  ms?: number
  job_id?: string
  kind?: string
  db?: { calls: number; read: number; written: number }
  error?: { name?: string; code?: string; stack?: string[] }
}

/** The Worker's log under `tagbook start`. It waits for the first screen, and leaves out the command's own set-up. */
export class RequestLog {
  private readonly out: NodeJS.WriteStream
  private readonly ownRequests = new Set<string | null | undefined>()
  private ownWorkspace: string | undefined
  private hasShownRequest = false
  private held: Line[] | undefined = []

  constructor(out: NodeJS.WriteStream) {
    this.out = out
  }

  /** For the requests of the set-up. */
  readonly fetch: typeof fetch = async (input, init) => {
    const response = await fetch(input, init)
    this.ownRequests.add(response.headers.get('X-Request-Id'))
    return response
  }

  /** Also leaves out the jobs that the set-up has run in this workspace. */
  hideJobsOf(workspaceId: string): void {
    this.ownWorkspace = workspaceId
  }

  add(entry: LogEntry): void {
    if (this.held) this.held.push(parse(entry))
    else this.write(parse(entry))
  }

  release(): void {
    for (const line of this.held ?? []) this.write(line)
    this.held = undefined
  }

  private write(line: Line): void {
    // Lines come in order, so the set-up lasts until that of its last request.
    const isOwnJob = line.job_id && line.workspace_id === this.ownWorkspace && this.ownRequests.size > 0
    // Its packing can outlast it.
    const isOwnPacking = !line.request_id && !line.job_id && !this.hasShownRequest
    const isOwn = this.ownRequests.delete(line.request_id) || isOwnJob || (isOwnPacking && line.workspace_id)
    if (line.request_id && !isOwn) this.hasShownRequest = true
    const isTrouble = line.level === 'warn' || line.level === 'error'
    if (isOwn && !isTrouble) return
    const out = isTrouble ? process.stderr : this.out
    out.write(`${out.isTTY ? readable(line, new Date()) : JSON.stringify(line)}\n`)
  }
}

/** What workerd itself says is plain text. */
function parse({ level, message }: LogEntry): Line {
  try {
    const line = JSON.parse(message)
    if (line.level) return line
  } catch {
    // Not JSON.
  }
  return { level, message }
}

export function readable(line: Line, time: Date): string {
  const { level, message, request_id, method, route, status, ms = 0, job_id, kind, db, error } = line
  const subject = method
    ? `${status}  ${method.padEnd(6)} ${route ?? '(no route)'}`
    : kind && !message
      ? `job  ${kind}`
      : `${level}  ${message}`
  const parts = [
    time.toTimeString().slice(0, 8),
    db ? subject.padEnd(44) : subject,
    db && (method ? `${Math.round(ms)} ms` : '').padStart(7),
    db?.calls && `${db.read} read, ${db.written} written`,
    error?.name,
    error?.code,
    job_id ?? (level === 'info' ? undefined : request_id),
  ]
  return [parts.filter(Boolean).join('  ').trimEnd(), ...(error?.stack ?? [])].join('\n    ')
}
