// Anthropic's Messages API on loopback, as its documentation describes it. The key says how to behave.

import { json } from 'node:stream/consumers'
import { serveOnLoopback } from './loopback.ts'

const ANSWERS = {
  good: 'Here you are:\n{"Rufname": "first_name", "Arbeitgeber": "company", "Laden": "company", "Spam?": "is_unsubscribed", "E-Mail": "notes"}',
  rambling: 'I cannot tell.',
  refusing: '{"Rufname": "first_name"}',
}

const MODELS = ['claude-haiku-5-5', 'claude-sonnet-5-5', 'claude-opus-5-5']

export default async function start(project) {
  const received = []
  const origin = await serveOnLoopback(async (request, response) => {
    const answer = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
    const fail = (status, type) => answer(status, { type: 'error', error: { type, message: type } })
    if (request.url === '/received') return answer(200, received.splice(0))
    if (request.method !== 'POST' || request.url !== '/v1/messages') return fail(404, 'not_found_error')
    const [body, key] = [await json(request), request.headers['x-api-key']]
    received.push(body)
    if (key === 'overloaded') return fail(529, 'overloaded_error')
    if (key === 'hanging up') return request.socket.destroy()
    if (!ANSWERS[key]) return fail(401, 'authentication_error')
    if (!MODELS.includes(body.model)) return fail(404, 'not_found_error')
    const isValid =
      !['temperature', 'top_p', 'top_k'].some((name) => name in body) &&
      request.headers['anthropic-version'] &&
      body.model &&
      body.max_tokens > 0 &&
      body.messages?.[0].role === 'user'
    if (!isValid) return fail(400, 'invalid_request_error')
    return answer(200, {
      type: 'message',
      role: 'assistant',
      content: [
        { type: 'thinking', thinking: 'Perhaps {"Rufname": "notes"}?', signature: 's' },
        { type: 'text', text: ANSWERS[key] },
      ],
      stop_reason: key === 'refusing' ? 'refusal' : 'end_turn',
    })
  })
  project.provide('anthropicUrl', origin)
}
