import type { Answer } from './api.ts'

export type Measurement = Omit<Answer<unknown>, 'body' | 'ms'> & { p50: number; p95: number }

export type Request<Body = unknown> = () => Promise<Answer<Body>>

/** As many samples as fit the time, within these bounds. */
export type Sampling = { most: number; ms: number; least?: number }

const WARM_UP: Sampling = { most: 5, ms: 200 }
const WARM: Sampling = { most: 30, ms: 800, least: 3 }

export async function sample<Body>(request: Request<Body>, { most, ms, least = 1 }: Sampling): Promise<Answer<Body>[]> {
  const answers = []
  const deadline = performance.now() + ms
  while (answers.length < least || (answers.length < most && performance.now() < deadline))
    answers.push(await request())
  return answers
}

/** Repeats a request, one at a time, after warming up. */
export async function measure(request: Request): Promise<Measurement> {
  await sample(request, WARM_UP)
  return summarize(await sample(request, WARM))
}

/** The costs are the highest of any sample. */
export function summarize(answers: Answer<unknown>[]): Measurement {
  const times = answers.map(({ ms }) => ms).sort((a, b) => a - b)
  const percentile = (share: number): number => times[Math.ceil(share * times.length) - 1] ?? Number.NaN
  const highest = (cost: 'calls' | 'read' | 'written'): number | undefined =>
    answers[0]?.[cost] === undefined
      ? undefined
      : answers.reduce((most, answer) => Math.max(most, answer[cost] ?? 0), 0)
  return {
    p50: percentile(0.5),
    p95: percentile(0.95),
    calls: highest('calls'),
    read: highest('read'),
    written: highest('written'),
  }
}
