import { MAX_REASON_LENGTH } from '../../crm/contacts/limits'
import { parseJson } from '../../platform/text/json'
import { MAIL_TIMEOUT_MS } from '../limits'
import type { Outcome } from '../mailer'
import { Doubtful, type Mailer, type Sender } from '../mailer'

/** `owner` goes into each message's tag, beside its id, and comes back with the provider's events. */
export type Account = { key: string; url: string | undefined; sender: Sender; owner: string }

export const REPORTS = [
  'sent',
  'failed',
  'delivered',
  'opened',
  'clicked',
  'bounced',
  'complained',
  'unsubscribed',
] as const

export type Report = (typeof REPORTS)[number]

export type ProviderEvent = {
  report: Report
  time: string | undefined
  tags: string[]
  providerId: string | undefined
  email: string | undefined
}

export type Provider = {
  name: string
  mailer: (account: Account) => Omit<Mailer, 'account'>
  isSigned: (secret: string, body: string, headers: Headers) => Promise<boolean>
  /** A test of the address, which needs no secret of ours and changes nothing. */
  isPing?: (body: unknown) => boolean
  /** Undefined for one that says nothing about a message. */
  readEvent: (body: unknown) => ProviderEvent | undefined
}

export type Reply = { status: number; headers: Headers; body: unknown; message: string }

/** A call that breaks off, or that the provider fails in, may have been acted on. */
export async function call(
  name: string,
  url: string,
  key: string,
  body?: unknown,
  more: Record<string, string> = {},
): Promise<Reply> {
  const answer = async (): Promise<[Response, string]> => {
    const response = await fetch(url, {
      method: body ? 'POST' : 'GET',
      headers: {
        Authorization: `Bearer ${key}`,
        'Content-Type': 'application/json',
        Accept: 'application/json',
        'User-Agent': 'Tagbook',
        ...more,
      },
      body: JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(MAIL_TIMEOUT_MS),
    })
    return [response, await response.text()]
  }
  const [{ status, headers }, text] = await answer().catch(() => {
    throw new Doubtful(`${name} gave no answer.`)
  })
  if (status >= 500 || status === 408) throw new Doubtful(`${name} answered ${status}.`)
  const parsed = parseJson(text)
  return {
    status,
    headers,
    body: parsed,
    message: shortened(`${name} answered ${status}: ${Object(parsed).message ?? 'no reason given'}`),
  }
}

// Providers put a trial's or a plan's limits under the recipient's field too.
const ABOUT_ACCOUNT = /\b(trial|plan|quota|limit|upgrade)\b/i

/** One message of a batch that was not sent. Only a refusal that names nothing but its recipient is final. */
export function refusal(failure: string, namesOnlyRecipient: boolean): Outcome {
  return {
    status: 'failed',
    failure: shortened(failure),
    isNotRecipientsFault: !namesOnlyRecipient || ABOUT_ACCOUNT.test(failure.replace(/\S+@\S+/g, '')),
  }
}

export function shortened(text: string): string {
  return text.slice(0, MAX_REASON_LENGTH).toWellFormed().replaceAll('\0', '')
}

const LONGEST_PAUSE_SECONDS = 24 * 3600

/** A header's seconds, as milliseconds. */
export function pauseOf(headers: Headers, name: string, fallbackSeconds: number): number {
  return 1000 * Math.min(Math.max(Number(headers.get(name)), 0) || fallbackSeconds, LONGEST_PAUSE_SECONDS)
}
