import { z } from 'zod'
import { hmacSha256, isSameSecret } from '../../platform/text/bytes'
import { withAsciiDomain } from '../../platform/text/email'
import { Doubtful, type Outcome, type Outgoing, Refused, TryLater } from '../mailer'
import { type Account, call, type Provider, pauseOf, type Reply, type Report, refusal } from './provider'

const TRIAL_BATCH_SIZE = 5
const SUPPRESSED: Outcome = { status: 'failed', failure: "The address is on MailerSend's suppression list." }

const REPORT_OF: Record<string, Report> = {
  'activity.sent': 'sent',
  'activity.soft_bounced': 'failed',
  'activity.hard_bounced': 'bounced',
  'activity.delivered': 'delivered',
  'activity.opened': 'opened',
  'activity.opened_unique': 'opened',
  'activity.clicked': 'clicked',
  'activity.clicked_unique': 'clicked',
  'activity.unsubscribed': 'unsubscribed',
  'activity.spam_complaint': 'complained',
}

const Bulk = z.object({
  data: z.object({
    state: z.string(),
    validation_errors: z.unknown().optional(),
    validation_errors_count: z.int().default(0),
    suppressed_recipients: z.unknown().optional(),
    messages_id: z.array(z.unknown()).nullish().catch(null),
  }),
})

const Event = z.object({
  type: z.string(),
  created_at: z.string().optional(),
  data: z.object({
    message_id: z.string().optional(),
    recipient: z.string().optional(),
    email: z.string().optional(),
    tags: z.array(z.string()).nullish(),
  }),
})

export const mailerSend: Provider = {
  name: 'MailerSend',

  mailer: (account) => ({
    batchSize: 500,
    isIdempotent: false,
    async sendOne(message) {
      const { headers, body } = await request(account, '/email', payloadOf(account, message))
      const isSuppressed = JSON.stringify(body ?? '').includes('ALL_SUPPRESSED')
      return {
        outcomes: [
          isSuppressed ? SUPPRESSED : { status: 'sent', providerId: headers.get('x-message-id') ?? undefined },
        ],
      }
    },
    async sendBatch(messages) {
      const { headers, body } = await request(
        account,
        '/bulk-email',
        messages.map((message) => payloadOf(account, message)),
      )
      const ticket: unknown = Object(body).bulk_email_id
      if (typeof ticket !== 'string') throw new Doubtful("MailerSend's answer could not be read.")
      return { ticket, pauseMs: headers.get('x-ratelimit-remaining') === '0' ? pauseOf(headers, 'retry-after', 60) : 0 }
    },
    async collect(ticket, emails) {
      const bulk = Bulk.safeParse((await request(account, `/bulk-email/${encodeURIComponent(ticket)}`)).body).data?.data
      if (bulk?.state === 'failed')
        return emails.map(() => ({ status: 'unknown', failure: 'MailerSend failed while it sent this batch.' }))
      return bulk?.state === 'completed' ? outcomesOf(bulk, emails) : undefined
    },
  }),

  async isSigned(secret, body, headers) {
    const given = headers.get('Signature') ?? headers.get('x-mailersend-signature') ?? ''
    return isSameSecret(given, (await hmacSha256(secret, body)).toHex())
  },

  // It is signed with a secret that everyone knows, so its signature says nothing.
  isPing: (body) => Object(body).type === 'webhook.test',

  readEvent(body) {
    const event = Event.safeParse(body).data
    if (!event || !Object.hasOwn(REPORT_OF, event.type)) return undefined
    const [report, { message_id, recipient, email, tags }] = [REPORT_OF[event.type], event.data]
    return (
      report && { report, time: event.created_at, tags: tags ?? [], providerId: message_id, email: recipient ?? email }
    )
  },
}

function payloadOf(
  { sender, owner }: Account,
  { id, to, subject, html, text, oneClickUrl, attachment }: Outgoing,
): object {
  return {
    from: { email: withAsciiDomain(sender.email), name: sender.name ?? undefined },
    to: [{ email: withAsciiDomain(to) }],
    reply_to: sender.replyTo ? { email: withAsciiDomain(sender.replyTo) } : undefined,
    subject,
    html,
    text,
    list_unsubscribe: oneClickUrl,
    tags: [`${owner}_${id}`],
    attachments: attachment && [
      { filename: attachment.filename, content: attachment.base64, disposition: 'attachment' },
    ],
  }
}

async function request(
  { url = 'https://api.mailersend.com/v1', key }: Account,
  path: string,
  payload?: object,
): Promise<Reply> {
  const reply = await call('MailerSend', url + path, key, payload)
  const { status, headers, message } = reply
  if (status < 300) return reply
  // 421 stands for maintenance.
  if (status === 429 || status === 421) throw new TryLater(message, pauseOf(headers, 'retry-after', 60))
  throw new Refused(withAdvice(message), status === 422 ? TRIAL_BATCH_SIZE : undefined)
}

/** Errors are named by their message's place in the batch, as in `message.3` or `message.3.to.0.email`. */
function outcomesOf(bulk: z.infer<typeof Bulk>['data'], emails: (string | undefined)[]): Outcome[] {
  const errors = Object.entries(Object(bulk.validation_errors)).map(([name, reasons]) => ({
    index: Number(/\d+/.exec(name)?.[0]),
    fields: fieldsIn(name, reasons),
    words: wordsIn(reasons).join(' '),
  }))
  const isClear =
    errors.every(({ index }) => index < emails.length) && errors.length > 0 === bulk.validation_errors_count > 0
  const suppressed = JSON.stringify(bulk.suppressed_recipients ?? '')
  return emails.map((email, i) => {
    if (!isClear) return unclear(bulk, emails.length)
    const own = errors.filter(({ index }) => index === i)
    const namesOnlyRecipient = own.every(({ fields }) => fields.every((field) => /^to\b/.test(field)))
    if (own.length > 0) return refusal(withAdvice(own.map(({ words }) => words).join(' ')), namesOnlyRecipient)
    return email && suppressed.includes(JSON.stringify(withAsciiDomain(email))) ? SUPPRESSED : { status: 'sent' }
  })
}

/** The fields that an error is about: in its name, in the keys of its reasons, or else in their words. */
function fieldsIn(name: string, reasons: unknown): string[] {
  const named = /\d+\.(.+)/.exec(name)?.[1]
  if (named) return [named]
  const isByField = typeof reasons === 'object' && reasons !== null && !Array.isArray(reasons)
  return isByField ? Object.keys(reasons) : wordsIn(reasons).map((words) => /\bto\.\d/.exec(words)?.[0] ?? '')
}

/** Where the errors do not say which messages they are about. */
function unclear({ validation_errors, messages_id }: z.infer<typeof Bulk>['data'], size: number): Outcome {
  const words = wordsIn(validation_errors ?? []).join(' ')
  return messages_id?.length === 0
    ? refusal(withAdvice(words || `MailerSend sent none of these ${size} messages.`), false)
    : { status: 'unknown', failure: 'MailerSend refused some of this batch, and did not say which.' }
}

function withAdvice(reason: string): string {
  const advice = 'MailerSend takes that header only on its higher plans: set mail.one_click_unsubscribe to false.'
  return /list.unsubscribe/i.test(reason) ? `${reason} ${advice}` : reason
}

function wordsIn(value: unknown): string[] {
  return typeof value === 'object' ? Object.values(value ?? {}).flatMap(wordsIn) : [String(value)]
}
