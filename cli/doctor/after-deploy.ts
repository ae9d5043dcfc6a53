// The last step of a deployment. It never throws, so that the command's result, with its secrets, is always printed.
import { setTimeout as sleep } from 'node:timers/promises'
import { isTagbookError, unwrap } from '#client'
import { CommandError } from '../errors.ts'
import { clientOf, examine, NOT_TAGBOOK, type Target } from './examine.ts'
import { type Finding, failureOf, type Report, reportOf } from './report.ts'

const POLL_MS = 2000

type Fresh = { url: string | undefined; key: string | undefined; waitSeconds: number }

const byHand = (url = 'https://...'): string => `TAGBOOK_URL=${url} TAGBOOK_KEY=$ADMIN_TOKEN tagbook doctor`

export async function examineFresh({ url, key, waitSeconds }: Fresh): Promise<Report> {
  if (!url) {
    const message = `No route names a host, so nothing was checked. Give --url, or run: ${byHand()}`
    return reportOf(null, [{ check: 'Worker', status: 'warning', message }])
  }
  console.error(`> tagbook doctor, once ${url} answers`)
  const deadline = Date.now() + waitSeconds * 1000
  // A new name takes a while to resolve and get its certificate, and the old code may answer for some seconds.
  for (; ; await sleep(POLL_MS)) {
    try {
      return await examineAsFarAsAllowed({ url, key: key ?? '', waitSeconds, isJustDeployed: true })
    } catch (error) {
      if (Date.now() < deadline) continue
      const { message, ...failure } = failureOf('Worker', error)
      const advice = `A new address can take some minutes, and Cloudflare Access keeps this command out. Later, run: ${byHand(url)}`
      return reportOf(url, [{ ...failure, message: `After ${waitSeconds} seconds: ${message} ${advice}` }])
    }
  }
}

/** Cloudflare never shows a secret, so on an upgrade the operator's token may be unknown. That is no fault. */
async function examineAsFarAsAllowed(target: Target): Promise<Report> {
  try {
    if (target.key) return await examine(target)
  } catch (error) {
    if (!isTagbookError(error, 'UNAUTHORIZED') && !isTagbookError(error, 'FORBIDDEN')) throw error
  }
  const why = target.key ? "The environment's ADMIN_TOKEN is not the Worker's" : 'ADMIN_TOKEN is not in the environment'
  const message = `${why}, so only /health was asked. For the rest, run: ${byHand(target.url)}`
  return reportOf(target.url, [await askHealth(target), { check: 'operator', status: 'warning', message }])
}

async function askHealth({ url }: Target): Promise<Finding> {
  try {
    const answer = await unwrap(clientOf({ url, key: '' }).health.$get())
    if (answer?.status !== 'ok') throw new CommandError(NOT_TAGBOOK)
    return { check: 'health', status: 'ok', message: 'Each database answers, and has every migration.' }
  } catch (error) {
    if (isTagbookError(error, 'UNAVAILABLE')) return failureOf('health', error)
    throw error
  }
}
