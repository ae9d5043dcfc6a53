import type { Following } from '#types/console/mail-routes'
import { BASE, messageOf, Refusal } from '../api'
import { debounced } from '../dom'

export type Fields = [name: string, value: string][]

export function fieldsOf(form: HTMLFormElement | null | undefined): Fields {
  return form ? [...new FormData(form)].map(([name, value]) => [name, String(value)]) : []
}

/** Gives a function to call after each change. It asks the server about the fields, and shows only the newest answer. */
export function follower<Answer extends object>(
  host: HTMLElement,
  path: string,
  fields: () => Fields,
  show: (answer: Following<Answer>) => void | Promise<void>,
): () => void {
  let [newest, answered] = [0, '']
  const ask = debounced(async () => {
    const [turn, body] = [newest, new URLSearchParams(fields())]
    if (String(body) !== answered) {
      const answer = await post<Answer>(path, body).catch((error: unknown) => ({ problem: messageOf(error) }))
      if (turn !== newest) return
      answered = 'problem' in answer ? '' : String(body)
      await show(answer)
    }
    if (turn === newest) host.ariaBusy = 'false'
  }, 200)
  return () => {
    newest++
    host.ariaBusy = 'true'
    ask()
  }
}

async function post<Answer>(path: string, body: URLSearchParams): Promise<Following<Answer>> {
  const response = await fetch(BASE + path, { method: 'POST', body })
  // Reloading would lose what has been typed.
  if (response.redirected)
    throw new Refusal({ message: 'You are signed out. Sign in again in another tab, and go on here.' })
  if (!response.ok)
    throw new Refusal({ message: `The server answered ${response.status}. The next change tries again.` })
  return response.json()
}
