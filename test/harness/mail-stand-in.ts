// Resend and MailerSend on loopback, with the limits and errors that their documentation gives. A key's first
// word says how its account behaves, and GET /accounts/KEY tells what has happened there.

import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { serveOnLoopback } from './loopback.ts'

const isAddress = (email) => /^[\w.+'-]+@[a-z0-9.-]+$/.test(email)
const isVerified = (from) => /@example\.com>?$/.test(from)

function resend(account, { url, headers }, body, source) {
  const error = (status, name, more) => [status, { statusCode: status, name, message: name }, more]
  if (!headers['user-agent']) return error(403, 'validation_error')
  if (account.kind === 'revoked') return error(403, 'invalid_api_key')
  if (account.kind === 'exhausted') return error(429, 'daily_quota_exceeded')
  const remaining = account.take(account.kind === 'slow' ? 2 : 100, 1000)
  const limits = { 'ratelimit-remaining': Math.max(remaining, 0), 'ratelimit-reset': 1 }
  if (remaining < 0 || (account.kind === 'crowded' && account.calls === 2))
    return error(429, 'rate_limit_exceeded', { ...limits, 'retry-after': 1 })
  const key = headers['idempotency-key']
  if (key?.length > 256) return error(400, 'invalid_idempotency_key')
  const earlier = account.answers.get(key)
  if (earlier)
    return earlier.source === source ? [200, earlier.answer, limits] : error(409, 'invalid_idempotent_request')

  const [isBatch, emails] = [url.endsWith('/batch'), [body].flat()]
  if (emails.length > 100 || (isBatch && emails.some((email) => email.attachments)))
    return error(422, 'validation_error')
  if (!emails.every(({ from }) => isVerified(from))) return error(403, 'validation_error')
  const isValid = ({ to, reply_to, subject, tags }) =>
    (!reply_to || isAddress(reply_to)) &&
    to.every(isAddress) &&
    /^.+$/.test(subject) &&
    tags.every(({ name, value }) => /^[\w-]{2,512}$/.test(name + value))
  const faultOf = ({ to }) => (to.every(isAddress) ? 'Invalid `reply_to` field.' : 'Invalid `to` field.')
  const errors = emails.flatMap((email, index) => (isValid(email) ? [] : { index, message: faultOf(email) }))
  if (errors.length > 0 && !(isBatch && headers['x-batch-validation'] === 'permissive'))
    return error(422, 'validation_error')
  const data = emails.filter(isValid).map((email) => account.deliver(email.to[0], email))
  const answer = isBatch ? { data, errors } : data[0]
  account.answers.set(key, { source, answer })
  return [200, answer, limits]
}

function mailerSend(account, { url, method }, body) {
  if (account.kind === 'revoked') return [401, { message: 'Unauthenticated.' }]
  // Its first call to send and its first poll meet the maintenance.
  if (account.kind === 'maintained' && !account.answers.has(method)) {
    account.answers.set(method, {})
    return [421, { message: "Service isn't available, try again later." }, { 'retry-after': 1 }]
  }
  if (method === 'GET') {
    const bulk = account.answers.get(url.split('/').at(-1))
    return bulk
      ? [200, { data: bulk.polls++ === 0 ? { state: 'queued' } : bulk.data }]
      : [404, { message: 'Not found.' }]
  }
  const isBulk = url.endsWith('/bulk-email')
  const remaining = account.take(isBulk ? 10 : 120, 60_000)
  if (remaining < 0 || (account.kind === 'crowded' && account.calls === 1))
    return [429, { message: 'Too Many Attempts.' }, { 'retry-after': remaining < 0 ? 60 : 1 }]
  const emails = [body].flat()
  if (emails.length > (account.kind === 'trial' ? 5 : 500)) return [422, { message: 'Too many emails in one request.' }]
  let taken = account.delivered.length
  const beyondLimit = new Set(account.kind === 'capped' ? emails.filter(() => ++taken > 2).map(({ to }) => to) : [])
  const problemOf = ({ from, to, tags, list_unsubscribe }) =>
    (account.kind === 'hobby' &&
      list_unsubscribe && { list_unsubscribe: ['The list_unsubscribe feature is not available.'] }) ||
    (beyondLimit.has(to) && { to: ['You have reached trial account unique recipients limit. #MS42225'] }) ||
    (!isVerified(from.email) && { 'from.email': ['The from.email domain must be verified.'] }) ||
    (!isAddress(to[0].email) && { 'to.0.email': ['The to.0.email must be a valid email address.'] }) ||
    ((tags.length > 5 || tags.some((tag) => tag.length > 191)) && { tags: ['Too long.'] })
  const errors = emails.flatMap((email, i) => (problemOf(email) ? [[`message.${i}`, problemOf(email)]] : []))
  if (!isBulk && errors.length > 0) return [422, { message: Object.values(errors[0][1])[0][0] }]
  const ids = emails.filter((email) => !problemOf(email)).map((email) => account.deliver(email.to[0].email, email).id)
  const limits = { 'x-ratelimit-remaining': remaining }
  if (!isBulk) return [202, undefined, { ...limits, 'x-message-id': ids[0] }]
  const validation_errors = errors.length > 0 ? Object.fromEntries(errors) : null
  const id = crypto.randomUUID()
  account.answers.set(id, {
    polls: 0,
    data: {
      id,
      state: 'completed',
      validation_errors,
      validation_errors_count: errors.length,
      suppressed_recipients: null,
      messages_id: ids,
    },
  })
  return [202, { message: 'The bulk email is being processed.', bulk_email_id: id }, limits]
}

function newAccount(key) {
  const [delivered, times] = [[], []]
  return {
    kind: key.split(' ')[0],
    calls: 0,
    refused: 0,
    delivered,
    answers: new Map(),
    take: (most, windowMs) =>
      most - times.push(Date.now()) + times.filter((time) => time <= Date.now() - windowMs).length,
    deliver(to, email) {
      delivered.push({ ...email, to, id: crypto.randomUUID() })
      return { id: delivered.at(-1).id }
    },
  }
}

/** Gives the settings that send Tagbook's mail here. */
export async function startMailStandIn() {
  const accounts = new Map()
  const accountOf = (key) => accounts.get(key) ?? accounts.set(key, newAccount(key)).get(key)
  const origin = await serveOnLoopback(async (request, response) => {
    const [, vendor, key] = request.url.split('/')
    if (vendor === 'accounts') return response.end(JSON.stringify(accountOf(decodeURIComponent(key))))
    const [account, source] = [accountOf(request.headers.authorization.replace('Bearer ', '')), await text(request)]
    const isSending = request.method === 'POST'
    account.calls += isSending
    if (account.kind === 'down') return response.writeHead(503).end()
    if (account.kind === 'hesitant' && account.calls <= 2) {
      // The first call is refused once a second has come, which is answered a little later.
      const isFirst = account.calls === 1
      while (account.calls < 2) await sleep(10)
      if (isFirst) return response.writeHead(429, { 'retry-after': 1 }).end('{}')
      await sleep(300)
    }
    const [status, body, headers] = (vendor === 'resend' ? resend : mailerSend)(
      account,
      request,
      source && JSON.parse(source),
      source,
    )
    account.refused += status === 429
    // These two send their second batch, and never say so.
    if (isSending && account.calls === 2 && account.kind === 'forgetful') return request.socket.destroy()
    if (isSending && account.calls === 2 && account.kind === 'hanging') return undefined
    return response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body))
  })
  return { RESEND_URL: `${origin}/resend`, MAILERSEND_URL: `${origin}/mailersend` }
}
