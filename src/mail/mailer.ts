// The one way out for every message: the sandbox, Resend and MailerSend each are a Mailer.

import type { Statement } from '../platform/db/sql'
import type { SandboxRow } from './sandbox/tables'

export type Content = { subject: string; html: string; text: string }

export type Sender = { email: string; name: string | null; replyTo: string | null }

export type Outgoing = Content & {
  id: string
  kind: SandboxRow['kind']
  to: string
  campaignId?: string | undefined
  /** For the headers of RFC 8058. */
  oneClickUrl?: string | undefined
  /** Only `sendOne` takes it. */
  attachment?: { filename: string; base64: string } | undefined
}

/** `unknown` may have been sent, or not. With `isNotRecipientsFault`, it can be sent once the cause is mended. */
export type Outcome =
  | { status: 'sent'; providerId?: string | undefined }
  | { status: 'failed' | 'unknown'; failure: string; isNotRecipientsFault?: boolean }

/** An outcome for each message. The sandbox sends by having `alongside` committed. `pauseMs` is for the rate limit. */
export type Handover = { outcomes: Outcome[]; alongside?: Statement[]; pauseMs?: number }

export type Mailer = {
  /** Differs wherever an idempotency key would not be known. */
  account: string
  batchSize: number
  /** Whether a batch that is sent again under the same key goes out once. */
  isIdempotent: boolean
  sendOne: (message: Outgoing) => Promise<Handover>
  /** A provider that works in the background gives a ticket for `collect`. */
  sendBatch: (messages: Outgoing[], key: string) => Promise<Handover | { ticket: string; pauseMs: number }>
  /** The outcomes for these addresses, or undefined while the provider is at work. */
  collect?: (ticket: string, emails: (string | undefined)[]) => Promise<Outcome[] | undefined>
}

/** The three ways for a call to fail. Each message is written for the workspace's admin. */
export class MailFailure extends Error {}

/** Nothing was sent, and waiting helps. */
export class TryLater extends MailFailure {
  constructor(
    message: string,
    readonly pauseMs: number,
  ) {
    super(message)
  }
}

/** Nothing was sent, and it would fail again. `fitting` is a batch size that may be taken. */
export class Refused extends MailFailure {
  constructor(
    message: string,
    readonly fitting?: number,
  ) {
    super(message)
  }
}

/** The provider may have sent it. */
export class Doubtful extends MailFailure {}

export function fromHeader({ email, name }: Sender): string {
  return name ? `"${name.replace(/["\\]/g, '\\$&')}" <${email}>` : email
}

export function oneClickHeaders({ oneClickUrl }: Outgoing): Record<string, string> {
  return oneClickUrl
    ? { 'List-Unsubscribe': `<${oneClickUrl}>`, 'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click' }
    : {}
}
