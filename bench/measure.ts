import type { Answer } from './api.ts'

export type Measurement = Omit<Answer<unknown>, 'body' | 'ms'> & { p50: number; p95: number }

const MOST_SAMPLES = 100
const FEWEST_SAMPLES = 5
const SAMPLING_MS = 2500

/** Repeats a request after warming up, one at a time, until it has enough samples or has run out of time. */
export async function measure(request: () => Promise<Answer<unknown>>): Promise<Measurement> {
  const sample = async (most: number, fewest: number, budgetMs: number): Promise<Answer<unknown>[]> => {
    const answers = []
    const deadline = performance.now() + budgetMs
    while (answers.length < fewest || (answers.length < most && performance.now() < deadline))
      answers.push(await request())
    return answers
  }
  await sample(20, 1, SAMPLING_MS / 5)
  return summarize(await sample(MOST_SAMPLES, FEWEST_SAMPLES, SAMPLING_MS))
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
