// A reader may stop early, as `head` does. That is no failure.
import { EXIT } from './errors.ts'

export function isClosedPipe(error: unknown): boolean {
  const { code, syscall } = Object(error)
  return code === 'EPIPE' || (code === 'ECONNRESET' && syscall === 'write')
}

/** What is printed from then on is dropped. The command goes on, so that a deployment is not left half done. */
export function tolerateClosedOutput(): void {
  process.stderr.on('error', () => {})
  process.stdout.on('error', (error) => {
    if (isClosedPipe(error)) return
    console.error(`Cannot write to standard output: ${error.message}`)
    process.exit(EXIT.failed)
  })
}
