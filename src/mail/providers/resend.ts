import { z } from 'zod'
import { isSameSecret } from '../../platform/text/bytes'
import { withAsciiDomain } from '../../platform/text/email'
import { signature } from '../../platform/text/standard-webhooks'
import {
  Doubtful,
  fromHeader,
  type Handover,
  type Outcome,
  type Outgoing,
  oneClickHeaders,
  Refused,
  TryLater,
} from '../mailer'
import { type Account, call, type Provider, pauseOf, REPORTS, type Reply, refusal } from './provider'

const TOLERANCE_SECONDS = 300
const NAMES_RECIPIENT = /[`'"]to[`'"]|\bto field|recipient/i

const Sent = z.object({ id: z.string() })

const SentBatch = z.object({
  data: z.array(Sent).nullish(),
  errors: z.array(z.object({ index: z.int(), message: z.string() })).nullish(),
})

const Event = z.object({
  type: z.string(),
  created_at: z.string().optional(),
  data: z.object({
    email_id: z.string().optional(),
    to: z.array(z.string()).optional(),
    tags: z.union([z.record(z.string(), z.string()), z.array(z.object({ value: z.string() }))]).nullish(),
    bounce: z.object({ type: z.string().optional() }).nullish(),
  }),
})

export const resend: Provider = {
  name: 'Resend',

  mailer: (account) => ({
    batchSize: 100,
    isIdempotent: true,
    sendOne: (message) =>
      post(account, '/emails', payloadOf(account, message), message.id, 1, (body) => [
        { status: 'sent', providerId: Sent.safeParse(body).data?.id },
      ]),
    sendBatch: (messages, key) =>
      post(
        account,
        '/emails/batch',
        messages.map((message) => payloadOf(account, message)),
        key,
        messages.length,
        (body) => outcomesOf(messages, body),
      ),
  }),

  async isSigned(secret, body, headers) {
    const [id, timestamp, given] = ['id', 'timestamp', 'signature'].map((name) => headers.get(`svix-${name}`) ?? '')
    if (!id || !timestamp || !(Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS)) return false
    const right = await signature(secret, id, timestamp, body).catch(() => undefined)
    return right !== undefined && (given ?? '').split(' ').some((each) => isSameSecret(each, right))
  },

  readEvent(body) {
    const event = Event.safeParse(body).data
    if (!event) return undefined
    const { email_id, to, tags, bounce } = event.data
    const isPassing = event.type === 'email.bounced' && /^(transient|temporary|undetermined)$/i.test(bounce?.type ?? '')
    const report =
      isPassing || event.type === 'email.suppressed' ? 'failed' : REPORTS.find((each) => event.type === `email.${each}`)
    const values = Array.isArray(tags) ? tags.map(({ value }) => value) : Object.values(tags ?? {})
    return report && { report, time: event.created_at, tags: values, providerId: email_id, email: to?.[0] }
  },
}

function payloadOf({ sender, owner }: Account, message: Outgoing): object {
  const { id, to, subject, html, text, attachment } = message
  return {
    from: fromHeader({ ...sender, email: withAsciiDomain(sender.email) }),
    to: [withAsciiDomain(to)],
    reply_to: sender.replyTo ? withAsciiDomain(sender.replyTo) : undefined,
    subject,
    html,
    text,
    headers: oneClickHeaders(message),
    tags: [{ name: 'tagbook', value: `${owner}_${id}` }],
    attachments: attachment && [{ filename: attachment.filename, content: attachment.base64 }],
  }
}

async function post(
  account: Account,
  path: string,
  payload: object,
  key: string,
  count: number,
  read: (body: unknown) => Outcome[],
): Promise<Handover> {
  const url = (account.url ?? 'https://api.resend.com') + path
  const reply = await call('Resend', url, account.key, payload, {
    'Idempotency-Key': key,
    'x-batch-validation': 'permissive',
  })
  const pauseMs = reply.headers.get('ratelimit-remaining') === '0' ? pauseOf(reply.headers, 'ratelimit-reset', 1) : 0
  if (reply.status < 300) return { outcomes: read(reply.body), pauseMs }
  if (Object(reply.body).name !== 'invalid_idempotent_request') throw failureOf(reply)
  const failure = 'Resend had already been given this batch, and its answer was lost.'
  return { outcomes: Array(count).fill({ status: 'unknown', failure }), pauseMs }
}

function failureOf({ status, headers, body, message }: Reply): Error {
  const { name } = Object(body)
  if (name === 'concurrent_idempotent_requests') return new Doubtful(message)
  if (status !== 429 || name === 'monthly_quota_exceeded') return new Refused(message)
  return new TryLater(message, name === 'daily_quota_exceeded' ? 3600_000 : pauseOf(headers, 'retry-after', 1))
}

/** `data` has an id for each message that `errors` does not name. */
function outcomesOf(messages: Outgoing[], body: unknown): Outcome[] {
  const batch = SentBatch.safeParse(body).data
  const [sent, errors] = [batch?.data ?? [], batch?.errors ?? []]
  if (sent.length + new Set(errors.map(({ index }) => index)).size !== messages.length)
    throw new Doubtful("Resend's answer could not be read.")
  return messages.map((_, i) => {
    const error = errors.find(({ index }) => index === i)
    return error
      ? refusal(error.message, NAMES_RECIPIENT.test(error.message))
      : { status: 'sent', providerId: sent.shift()?.id }
  })
}
