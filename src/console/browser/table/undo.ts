// What Ctrl+Z takes back, latest first.
import { announce, reportError } from './messages'

const MOST_STEPS = 100

/** Takes something back, and says so in words. `opposite` takes that back in turn. */
export type Step = () => Promise<{ words: string; opposite?: Step | undefined }>

const stacks: Record<'undo' | 'redo', Step[]> = { undo: [], redo: [] }

let running: Promise<unknown> = Promise.resolve()

/** Changes go to the server one at a time and in order, so that each starts from what the last has left. */
export function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
  const result = running.then(work)
  running = result.catch(() => {})
  return result
}

export function goBack(way: 'undo' | 'redo'): void {
  inTurn(async () => {
    const step = stacks[way].pop()
    if (!step) return announce(`There is nothing to ${way}.`)
    const { words, opposite } = await step().catch((error) => {
      stacks[way].push(step)
      throw error
    })
    if (opposite) stacks[way === 'undo' ? 'redo' : 'undo'].push(opposite)
    announce(`${way === 'undo' ? 'Undone' : 'Redone'}: ${words}`, way === 'redo' ? () => goBack('undo') : undefined)
  }).catch(reportError)
}

/** A change without a step cannot be undone, and nor can those before it: Ctrl+Z would seem to take back the wrong one. */
export function noteChange(words: string, step?: Step): void {
  stacks.undo = step ? [...stacks.undo.slice(1 - MOST_STEPS), step] : []
  stacks.redo = []
  announce(words, step && (() => goBack('undo')))
}
