// Endpoints for webhooks, on loopback. The first part of a path says how one behaves; GET tells what it has received.

import { text } from 'node:stream/consumers'
import { serveOnLoopback } from './loopback.ts'

export default async function start(project) {
  const [received, hanging] = [new Map(), new Map()]
  const origin = await serveOnLoopback(async (request, response) => {
    const { method, url, headers } = request
    if (method === 'GET') return response.end(JSON.stringify(received.get(url) ?? []))
    if (method === 'DELETE') {
      for (const held of hanging.get(url) ?? []) held.destroy()
      return response.end()
    }
    received.set(url, [...(received.get(url) ?? []), { headers, body: await text(request) }])
    const [, behaviour, rest] = url.split('/')
    if (behaviour === 'hanging') return hanging.set(url, [...(hanging.get(url) ?? []), request.socket])
    if (behaviour === 'redirecting') return response.writeHead(307, { Location: `/ok/${rest}` }).end()
    if (behaviour === 'picky' && received.get(url).at(-1).body.includes('tag.created'))
      return response.writeHead(422).end()
    const fails = behaviour === 'failing' || (behaviour === 'flaky' && received.get(url).length === 1)
    return response.writeHead(fails ? 500 : 204).end()
  })
  project.provide('receiverUrl', origin)
}
