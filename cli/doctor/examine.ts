import { type Client, createClient, isTagbookError, unwrap } from '#client'
import { wholeNumber } from '../command.ts'
import { CommandError } from '../errors.ts'
import { type Diagnosis, type Finding, failureOf, type Report, reportOf } from './report.ts'
import { runTrial } from './trial.ts'

const ANSWER_TIMEOUT_MS = 30_000
const DEFAULT_WAIT_SECONDS = 120

export const NOT_TAGBOOK = 'Something other than Tagbook has answered, such as a sign-in page. Check the URL.'

export type Target = { url: string; key: string; waitSeconds: number; isJustDeployed?: boolean }

export function waitSecondsOf(flag: string | undefined): number {
  return wholeNumber('wait', flag ?? String(DEFAULT_WAIT_SECONDS), 0, 3600)
}

export function clientOf({ url, key }: Pick<Target, 'url' | 'key'>, workspaceId?: string): Client {
  const impatient = (input: Request | URL | string, init?: RequestInit): Promise<Response> =>
    fetch(input, { ...init, signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS) }).catch((error: unknown) => {
      if (!(error instanceof Error && error.name === 'TimeoutError')) throw error
      throw new CommandError(`No answer came from ${url} in ${ANSWER_TIMEOUT_MS / 1000} seconds.`)
    })
  return createClient({ url, key, workspaceId, replicas: false, retries: 2, fetch: impatient })
}

/** Throws where the server cannot be asked at all: out of reach, too old, or with another key. */
export async function examine(target: Target): Promise<Report> {
  const { api } = clientOf(target)
  let diagnosis: Diagnosis
  try {
    diagnosis = await unwrap(api.doctor.$get({ query: { just_deployed: target.isJustDeployed ? 'true' : undefined } }))
  } catch (error) {
    // Such as a Worker without the binding DB.
    if (isTagbookError(error) && error.status >= 500 && error.code !== 'UNEXPECTED_ANSWER') {
      return reportOf(target.url, [failureOf('Worker', error)])
    }
    throw error
  }
  if (!Array.isArray(diagnosis?.findings)) throw new CommandError(NOT_TAGBOOK)
  const findings: Finding[] = [...diagnosis.findings]
  for (const name of diagnosis.databases) {
    const answer = unwrap(api.doctor.databases[':name'].$get({ param: { name } }))
    findings.push(...(await answer.catch((error: unknown) => ({ findings: [failureOf(name, error)] }))).findings)
  }
  const options = { hasJobs: diagnosis.has_jobs, waitSeconds: target.waitSeconds }
  findings.push(...(await runTrial((workspaceId) => clientOf(target, workspaceId).api, options)))
  return reportOf(target.url, findings)
}
