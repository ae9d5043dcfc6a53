// The server draws the record. This fetches its pages, for a script to take the part that it needs.
import { messageOf } from '../api'

/** `part` is missing where the page lacks it, and `problem` then says why. */
export type Fetched = { part: HTMLElement; page: Document; response: Response } | { part?: undefined; problem: string }

const SIGNED_OUT = 'You have been signed out. Sign in again in another tab, and then try again here.'

export async function fetchPart(url: string, selector: string, form?: URLSearchParams): Promise<Fetched> {
  try {
    const response = await fetch(url, form && { method: 'POST', body: form })
    const page = new DOMParser().parseFromString(await response.text(), 'text/html')
    const part = page.querySelector<HTMLElement>(selector)
    if (part) return { part, page, response }
    if (new URL(response.url).pathname === '/sign-in') return { problem: SIGNED_OUT }
    if (response.status === 404) return { problem: 'This contact is not here any more. Someone may have deleted it.' }
    return {
      problem: page.querySelector('.lobby p')?.textContent ?? `The server answered ${response.status}. Try again.`,
    }
  } catch (error) {
    return { problem: messageOf(error) }
  }
}
