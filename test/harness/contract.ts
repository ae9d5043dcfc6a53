import { validate } from '@cfworker/json-schema'
import { app } from '../../src/app'

export const document = app.getOpenAPI31Document({ openapi: '3.1.0', info: { title: '', version: '' } })

export const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({
    ...operation,
    method: method.toUpperCase(),
    path,
    pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}$`),
  })),
)

/** The document leaves room for new fields. A test does not, so that none leaks undeclared. */
function closed(schema) {
  return JSON.parse(JSON.stringify(schema), (_, value) =>
    value?.properties ? { additionalProperties: false, ...value } : value,
  )
}

// The shared schemas are prepared once for all operations.
let components
const schemas = new Map()

/** Throws unless the OpenAPI document describes this answer. */
export function checkContract(method, path, status, body) {
  const operation = operations.find((each) => each.method === method && each.pattern.test(path))
  if (!operation) return
  const name = `${operation.operationId} ${status}`
  const response = operation.responses[status]
  if (!response) throw new Error(`${name} is not in the OpenAPI document`)
  const schema = response.content?.['application/json']?.schema
  if (typeof body === 'string' && response.content?.['text/csv']) return
  if (!schema) {
    if (!response.content && body !== '') throw new Error(`${name} should have no body`)
    return
  }
  components ??= Object.fromEntries(
    Object.entries(closed(document.components.schemas)).map(([key, value]) => [`#/components/schemas/${key}`, value]),
  )
  if (!schemas.has(name)) schemas.set(name, closed(schema))
  const { valid, errors } = validate(body, schemas.get(name), '2020-12', components)
  if (!valid) throw new Error(`${name} breaks its schema: ${JSON.stringify(errors.at(-1))}`)
}
