import type { Scope } from '../../book/scope'
import { fromHeader, type Handover, type Mailer, type Outgoing, oneClickHeaders, type Sender } from '../mailer'
import { insertStored } from './repository'
import type { StoredContent } from './schemas'

/** Stores each message as it would have been sent. */
export function sandboxMailer(scope: Scope, sender: Sender): Mailer {
  const contentOf = (message: Outgoing): StoredContent => ({
    headers: {
      From: fromHeader(sender),
      To: message.to,
      ...(sender.replyTo && { 'Reply-To': sender.replyTo }),
      Subject: message.subject,
      ...oneClickHeaders(message),
    },
    html: message.html,
    text: message.text,
    attachments: message.attachment ? [message.attachment] : [],
  })
  const store = async (messages: Outgoing[]): Promise<Handover> => ({
    outcomes: messages.map(() => ({ status: 'sent' })),
    alongside: insertStored(scope, messages, contentOf),
  })
  return {
    account: 'sandbox',
    batchSize: 500,
    isIdempotent: true,
    sendOne: (message) => store([message]),
    sendBatch: store,
  }
}
