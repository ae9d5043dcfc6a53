// The changes between two OpenAPI documents that would break a program written against the first.
// What a program sends must still be accepted, and what it reads must still be promised.
import { isDeepStrictEqual } from 'node:util'

const ROLES = ['public', 'viewer', 'member', 'admin', 'operator']
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties']
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties']
const PROSE = ['description', 'title', 'example', 'examples', 'deprecated']
const STRUCTURE = ['type', 'enum', 'default', 'properties', 'required', 'additionalProperties', 'items']
// Any other keyword, such as `format` or `pattern`, is a constraint that has to stay as it is.
const UNDERSTOOD = [...LOWER_BOUNDS, ...UPPER_BOUNDS, ...PROSE, ...STRUCTURE]

export function breakingChanges(released, today) {
  const [before, after] = [released, today].map((document) => new Api(document))
  const operations = after.operations()
  return [...before.operations()].flatMap(([name, operation]) => {
    const now = operations.get(name)
    const changes = now ? new Comparison(before, after).operation(operation, now) : ['is gone']
    return changes.map((change) => `${name} ${change}`)
  })
}

class Api {
  constructor(document) {
    this.document = document
  }

  operations() {
    return new Map(
      Object.entries(this.document.paths).flatMap(([path, methods]) =>
        Object.entries(methods).map(([method, operation]) => [`${method.toUpperCase()} ${path}`, operation]),
      ),
    )
  }

  resolve({ $ref, ...own }) {
    if (!$ref) return own
    const [, ...keys] = $ref.split('/')
    return { ...this.resolve(keys.reduce((node, key) => node[key], this.document)), ...own }
  }

  /** The parameters, as the schema of one object. */
  parameters(operation) {
    const all = (operation.parameters ?? []).map((parameter) => this.resolve(parameter))
    const nameOf = (parameter) => `${parameter.in}.${parameter.name}`
    return {
      type: 'object',
      properties: Object.fromEntries(all.map((parameter) => [nameOf(parameter), parameter.schema])),
      required: all.filter(({ required }) => required).map(nameOf),
      additionalProperties: false,
    }
  }

  /** A schema as a list of plain ones, each of one type, of which a value matches any. */
  alternatives(schema) {
    const { allOf = [], anyOf, oneOf, ...own } = this.resolve(schema)
    const choices = (anyOf ?? oneOf)?.flatMap((each) => this.alternatives(each)) ?? [{}]
    const parts = [choices, ...allOf.map((each) => this.alternatives(each))]
    return parts.reduce(
      (sofar, part) => sofar.flatMap((one) => part.map((other) => merged(one, other))),
      [own.type].flat().map((type) => ({ ...own, type })),
    )
  }
}

function merged(one, other) {
  return {
    ...other,
    ...one,
    type: one.type ?? other.type,
    properties: { ...other.properties, ...one.properties },
    required: [...(other.required ?? []), ...(one.required ?? [])],
  }
}

const holds = (wide, narrow) => wide === undefined || wide === narrow || (wide === 'number' && narrow === 'integer')

class Comparison {
  /** The schemas that are being compared, since a segment's filter contains itself. */
  open = new Set()

  constructor(before, after) {
    Object.assign(this, { before, after })
  }

  operation(old, now) {
    const [role, roleNow] = [old, now].map((operation) => operation['x-access'])
    const isOpenAsBefore = role === roleNow || (ROLES.includes(roleNow) && ROLES.indexOf(roleNow) < ROLES.indexOf(role))
    const [body, bodyNow] = [this.before.resolve(old.requestBody ?? {}), this.after.resolve(now.requestBody ?? {})]
    return [
      old.operationId !== now.operationId && 'has another operationId',
      !isOpenAsBefore && `needs the role ${roleNow}`,
      bodyNow.required && !body.required && 'needs a body',
      ...this.schema('input', 'parameters', this.before.parameters(old), this.after.parameters(now)),
      ...this.content('input', 'body', body, bodyNow),
      ...Object.entries(old.responses).flatMap(([status, response]) =>
        now.responses[status]
          ? this.content('output', status, this.before.resolve(response), this.after.resolve(now.responses[status]))
          : `${status} is gone`,
      ),
    ].filter(Boolean)
  }

  content(side, at, old, now) {
    return Object.entries(old.content ?? {}).flatMap(([type, { schema = {} }]) =>
      now.content?.[type] ? this.schema(side, at, schema, now.content[type].schema ?? {}) : `${at} as ${type} is gone`,
    )
  }

  /** Each kind of value that was taken needs a match today, and each that is given today needs one in the release. */
  schema(side, at, old, now) {
    const pair = JSON.stringify([old, now])
    if (this.open.has(pair)) return []
    this.open.add(pair)
    const [olds, nows] = [this.before.alternatives(old), this.after.alternatives(now)]
    const [narrow, wide] = side === 'input' ? [olds, nows] : [nows, olds]
    const changes = narrow.flatMap((one) => {
      const tries = wide
        .filter((other) => holds(other.type, one.type))
        .map((other) => (side === 'input' ? this.plain(side, at, one, other) : this.plain(side, at, other, one)))
      const lost = `${at} ${side === 'input' ? 'no longer takes' : 'can now be'} ${one.type ?? 'anything'}`
      return tries.sort((a, b) => a.length - b.length)[0] ?? lost
    })
    this.open.delete(pair)
    return changes
  }

  plain(side, at, old, now) {
    if (old.type === 'null') return []
    const changes = side === 'input' ? narrowed(old, now) : loosened(old, now)
    const others = (schema) => (typeof schema.additionalProperties === 'object' ? schema.additionalProperties : {})
    const within = (name, a, b) => (isEmpty(a) && isEmpty(b) ? [] : this.schema(side, `${at}${name}`, a, b))
    return [
      ...changes.filter(Boolean).map((change) => `${at}${change}`),
      ...Object.entries(old.properties).flatMap(([name, schema]) =>
        now.properties[name] ? within(`.${name}`, schema, now.properties[name]) : `${at}.${name} is gone`,
      ),
      ...within('[]', old.items ?? {}, now.items ?? {}),
      ...(old.additionalProperties === false ? [] : within('.*', others(old), others(now))),
    ]
  }
}

const isEmpty = (schema) => Object.keys(schema).length === 0

const lacking = (list, other) => list.filter((value) => !other.includes(value))

const changedConstraints = (of, other) =>
  lacking(Object.keys(of), UNDERSTOOD)
    .filter((key) => !key.startsWith('x-') && !isDeepStrictEqual(of[key], other[key]))
    .map((key) => ` has another ${key}`)

function narrowed(old, now) {
  return [
    ...LOWER_BOUNDS.map((key) => now[key] > (old[key] ?? -Infinity) && ` has a higher ${key}`),
    ...UPPER_BOUNDS.map((key) => now[key] < (old[key] ?? Infinity) && ` has a lower ${key}`),
    ...(now.enum ? lacking(old.enum ?? ['every value'], now.enum).map((value) => ` no longer takes ${value}`) : []),
    ...lacking(now.required, old.required).map((name) => `.${name} is now required`),
    'default' in old && !isDeepStrictEqual(old.default, now.default) && ' has another default',
    now.additionalProperties === false && old.additionalProperties !== false && ' refuses other fields',
    ...changedConstraints(now, old),
  ]
}

/** An answer may gain fields, and an enum values, such as a new type of event. */
function loosened(old, now) {
  return [
    ...(now.enum ? lacking(old.enum ?? [], now.enum).map((value) => ` is never ${value}`) : []),
    ...lacking(old.required, now.required).map((name) => name in now.properties && `.${name} is now optional`),
    ...changedConstraints(old, now),
  ]
}
