import { type Client, isTagbookError, type Success } from '#client'
import { CommandError, EXIT } from '../errors.ts'

export type Diagnosis = Success<Awaited<ReturnType<Client['api']['doctor']['$get']>>>

export type Finding = Diagnosis['findings'][number]

export type Report = { url: string | null; ok: boolean; findings: Finding[] }

export function reportOf(url: string | null, findings: Finding[]): Report {
  return { url, ok: findings.every(({ status }) => status !== 'failed'), findings }
}

export function exitCodeOf({ ok }: Report): number {
  return ok ? EXIT.ok : EXIT.partly
}

export function describeReport({ findings }: Report): string {
  const width = Math.max(...findings.map(({ check }) => check.length))
  const lines = findings.map(({ check, status, message }) => `${status.padEnd(9)}${check.padEnd(width)}  ${message}`)
  const failed = findings.filter(({ status }) => status === 'failed').map(({ check }) => check)
  return `${lines.join('\n')}\n\n${failed.length > 0 ? `Failed: ${failed.join('; ')}.` : 'No check failed.'}`
}

/** A call that threw, as a finding. */
export function failureOf(check: string, error: unknown): Finding {
  return { check, status: 'failed', message: reasonOf(error) }
}

function reasonOf(error: unknown): string {
  if (error instanceof CommandError) return error.message
  if (isTagbookError(error, 'INTERNAL_ERROR')) return `${error.message} \`wrangler tail\` shows the log.`
  if (isTagbookError(error)) return error.message
  if (!(error instanceof Error)) return String(error)
  return `No answer came (${error.cause instanceof Error ? error.cause.message : error.message}).`
}
