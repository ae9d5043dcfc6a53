const WIDTH = 30

/** Runs `work` under a progress bar, which is only drawn on a terminal. Without a total it shows a count. */
export async function withProgress<Result>(
  unit: string,
  work: (show: (done: number, total?: number) => void) => Promise<Result>,
): Promise<Result> {
  const draw = (line: string): void => {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`)
  }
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
