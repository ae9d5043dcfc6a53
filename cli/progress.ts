const WIDTH = 30

function draw(line: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`)
}

/** On a terminal, shows `text` for as long as `work` takes. */
export function withStatus<Result>(text: string, work: () => Promise<Result>): Promise<Result> {
  const working = work()
  draw(text)
  return working.finally(() => draw(''))
}

/** Runs `work` under a progress bar, which is only drawn on a terminal. Without a total it shows a count. */
export async function withProgress<Result>(
  unit: string,
  work: (show: (done: number, total?: number) => void) => Promise<Result>,
): Promise<Result> {
  try {
    return await work((done, total) => {
      if (!total) return draw(`${count(done)} ${unit}`)
      const filled = Math.round(WIDTH * Math.min(done / total, 1))
      draw(`[${'#'.repeat(filled).padEnd(WIDTH, '.')}] ${count(Math.min(done, total))} of ${count(total)} ${unit}`)
    })
  } finally {
    draw('')
  }
}

export function count(value: number): string {
  return value.toLocaleString('en')
}

// How often to ask a job for its progress: slowly enough to stay far below a key's rate limit.
export const POLL_MS = 500
