// The server draws the record. This fetches its pages, for a script to take the part that it needs.
import { messageOf } from '../api'

export type Copy = { part: HTMLElement; page: Document; response: Response }

/** `problem` says why a page lacks the part. `led` is the path to which the server has sent the request on. */
export type Fetched = Copy | { part?: undefined; problem: string; led?: string }

const SIGNED_OUT = 'You have been signed out. Sign in again in another tab, and then try again here.'

export async function fetchPart(url: string, selector: string, form?: URLSearchParams): Promise<Fetched> {
  try {
    const response = await fetch(url, form && { method: 'POST', body: form })
    const page = new DOMParser().parseFromString(await response.text(), 'text/html')
    const part = page.querySelector<HTMLElement>(selector)
    if (part) return { part, page, response }
    const led = response.redirected ? new URL(response.url).pathname : ''
    if (led === '/sign-in') return { problem: SIGNED_OUT }
    if (response.status === 404) return { problem: 'This contact is not here any more. Someone may have deleted it.' }
    return {
      problem: page.querySelector('.lobby p')?.textContent ?? `The server answered ${response.status}. Try again.`,
      led,
    }
  } catch (error) {
    return { problem: messageOf(error) }
  }
}
