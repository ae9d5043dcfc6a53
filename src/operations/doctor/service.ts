import type { Storage } from '../../platform/db/storage'
import { isoTime } from '../../platform/schemas'
import { examineBindings } from './bindings'
import { examine, failed, ok, skipped, type Verdict } from './finding'
import { CRON_LATE_MINUTES, CRON_START_MINUTES } from './limits'
import { findCronTimes, findDatabasesInUse } from './repository'
import type { Diagnosis } from './schemas'

const minutesSince = (time: number): number => (Date.now() - time) / 60_000

/** All but the databases themselves, which together would take more D1 calls than the free plan gives a request. */
export async function examineDeployment(storage: Storage, isJustDeployed: boolean): Promise<Diagnosis> {
  const { env } = storage
  const findings = [
    await examine('databases', () => judgeDatabases(storage)),
    ...(await examineBindings(env)),
    await examine('cron trigger', () => judgeCron(storage, isJustDeployed)),
  ]
  return { findings, databases: storage.databaseNames.toSorted(), has_jobs: Boolean(env.FILES && env.JOBS) }
}

async function judgeDatabases({ directory, databaseNames }: Storage): Promise<Verdict> {
  const unbound = (await findDatabasesInUse(directory)).filter((name) => !databaseNames.includes(name))
  if (unbound.length === 0) return ok(`Bound: ${databaseNames.toSorted().join(', ')}.`)
  return failed(`Not bound, but with workspaces: ${unbound.join(', ')}. Run \`tagbook deploy\`, which binds them all.`)
}

async function judgeCron({ directory }: Storage, isJustDeployed: boolean): Promise<Verdict> {
  const { ranAt, migratedAt } = await findCronTimes(directory)
  const last = ranAt === undefined ? 'It has not run yet.' : `It last ran at ${isoTime(ranAt)}.`
  if (ranAt !== undefined && minutesSince(ranAt) <= CRON_LATE_MINUTES) return ok(last)
  const start = `A new trigger can take ${CRON_START_MINUTES} minutes to start`
  // The last migration is the only time of a deployment that the Worker can tell.
  if (isJustDeployed || minutesSince(migratedAt) <= CRON_START_MINUTES + CRON_LATE_MINUTES) {
    return skipped(`${last} ${start}: run \`tagbook doctor\` after that.`)
  }
  return failed(
    `${last} Scheduled campaigns, stalled jobs and webhook retries wait for it. ${start}. If it is older, deploy with crons = ["* * * * *"] under [triggers]; a Worker of your own must also export \`scheduled\`.`,
  )
}
