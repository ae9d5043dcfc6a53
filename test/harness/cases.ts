// Gathers each feature's cases.ts, for the tests that walk every operation or every table. Such a file exports:
// - `cases`: for each operation, who may call it, and valid calls in which `:name` stands for an id.
// - `furnish`, if need be: creates what a call `needs`, and puts its id into `ids`.
// - `fill`, if it has tables: gives each of them a row.

import { newWorkspace } from './client'

export const CASE_FILES = Object.values(import.meta.glob('../../src/**/cases.ts', { eager: true }))

export const CASES = Object.assign({}, ...CASE_FILES.map(({ cases }) => cases))

export async function furnishedWorkspace(operation, database) {
  const ws = await newWorkspace(database)
  const contact = await ws.contact('same@example.com', { tags: ['same'] })
  const ids = {
    ':workspace': ws.id,
    ':contact': contact.id,
    ':tag': contact.tags[0].id,
    ':spare': (await ws.tag('spare')).id,
  }
  const needs = (name) => JSON.stringify(CASES[operation.operationId]).includes(`"${name}"`)
  for (const { furnish } of CASE_FILES) await furnish?.({ ...operation, ws, ids, needs })
  return Object.assign(ws, { ids })
}

export const placeholders = ({ path, query, body }) =>
  JSON.stringify({ path, query, body }).match(/(?<="):\w+(?=")/g) ?? []

/** Sends a call, with `idOf(placeholder, its position)` for each of its ids. */
export function send(caller, operation, { path, query, body, file, bindings, send: sendSigned }, idOf) {
  if (sendSigned) return sendSigned(caller)
  const client = caller.with({ ...bindings, ...caller.bindings })
  let position = 0
  const call = JSON.parse(
    JSON.stringify({ path, query, body }).replace(/(?<="):\w+(?=")/g, (name) => idOf(name, position++)),
  )
  if (file) return client.upload(file.startsWith(':') ? idOf(file) : file, call.query, operation.path)
  const url = operation.path.replace(/\{\w+\}/g, () => call.path.shift())
  return client.send(operation.method, call.query ? `${url}?${new URLSearchParams(call.query)}` : url, call.body)
}
