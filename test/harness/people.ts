import { expect } from 'vitest'
import { Client, operator, request } from './client'

export const ORIGIN = { Origin: 'http://localhost' }

export const newAddress = () => `${crypto.randomUUID()}@example.org`

export const cookieIn = ({ headers }, name = 'session') =>
  headers
    .getSetCookie()
    .find((cookie) => cookie.startsWith(`tagbook_${name}=`))
    ?.split(';')[0]

export function postForm(path, fields, headers = {}, bindings = {}) {
  return request(
    path,
    { method: 'POST', headers: { ...ORIGIN, ...headers }, body: new URLSearchParams(fields) },
    bindings,
  )
}

export async function linkFor(email, role) {
  return new URL((await operator.create('/api/sign-in-links', { email, role })).url).pathname
}

/** A client with a new session's cookie, in the workspace if one is given. */
export async function signIn(email, ws, role) {
  const Cookie = cookieIn(await postForm(await linkFor(email, role), {}))
  expect(Cookie).toBeDefined()
  const client = new Client(undefined, { headers: { Cookie, ...ORIGIN, ...(ws && { 'X-Workspace-Id': ws.id }) } })
  return Object.assign(client, { email, submit: (path, fields) => postForm(path, fields, client.headers) })
}

export async function newMember(ws, role) {
  const { id, email } = await ws.create('/api/members', { email: newAddress(), role })
  return Object.assign(await signIn(email, ws), { id })
}
