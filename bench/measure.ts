import type { Answer } from './api.ts'

export type Measurement = Omit<Answer<unknown>, 'body' | 'ms'> & { p50: number; p95: number }

const MOST_SAMPLES = 200
const SAMPLING_MS = 2000

/** Repeats a request, one at a time, after warming up. One that takes longer than the sampling is made once. */
export async function measure<Body>(request: () => Promise<Answer<Body>>): Promise<Measurement & { body: Body }> {
  const sample = async (most: number, budgetMs: number): Promise<Answer<Body>[]> => {
    const answers = []
    const deadline = performance.now() + budgetMs
    while (answers.length < most && performance.now() < deadline) answers.push(await request())
    return answers
  }
  const first = await request()
  if (first.ms > SAMPLING_MS) return { ...summarize([first]), body: first.body }
  if (first.ms < SAMPLING_MS / 5) await sample(20, SAMPLING_MS / 5)
  return { ...summarize(await sample(MOST_SAMPLES, SAMPLING_MS)), body: first.body }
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
