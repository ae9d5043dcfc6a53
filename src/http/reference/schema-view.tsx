import type { Child, FC } from 'hono/jsx'

/** As much of JSON Schema as the reference shows. */
export type Schema = {
  $ref?: string
  type?: string | string[]
  format?: string
  enum?: unknown[]
  items?: Schema
  anyOf?: Schema[]
  allOf?: Schema[]
  properties?: Record<string, Schema>
  required?: string[]
  description?: string
  default?: unknown
  example?: unknown
  maxLength?: number
  maxItems?: number
  maximum?: number
}

export type Field = { name: string; schema: Schema; required: boolean }

/** Text in which `backticks` mark code. */
export const Prose: FC<{ text: string | undefined }> = ({ text = '' }) => (
  <>{text.split('`').map((part, i) => (i % 2 === 1 ? <code>{part}</code> : part))}</>
)

export const SchemaView: FC<{ schema: Schema }> = ({ schema }) =>
  schema.properties ? <Fields fields={fieldsOf(schema, '')} /> : <p>{typeOf(schema)}</p>

export const Fields: FC<{ fields: Field[] }> = ({ fields }) => (
  <table>
    {fields.map(({ name, schema, required }) => (
      <tr>
        <th scope="row">
          <code>{name}</code> {!required && <small>optional</small>}
        </th>
        <td>{typeOf(schema)}</td>
        <td>
          <Prose text={schema.description} /> <small>{factsOf(schema)}</small>
        </td>
      </tr>
    ))}
  </table>
)

function fieldsOf(parent: Schema, prefix: string): Field[] {
  return Object.entries(parent.properties ?? {}).flatMap(([key, schema]) => [
    { name: prefix + key, schema, required: parent.required?.includes(key) ?? false },
    ...fieldsOf(schema.items ?? schema, `${prefix}${key}${schema.items ? '[]' : ''}.`),
  ])
}

function typeOf(schema: Schema): Child {
  const name = schema.$ref?.split('/').at(-1)
  if (name) return <a href={`#${name}`}>{name}</a>
  if (schema.items) return <>list of {typeOf(schema.items)}</>
  const parts = schema.anyOf ?? schema.allOf
  if (parts) {
    return parts.map((part, i) => (
      <>
        {i > 0 && ' or '}
        {typeOf(part)}
      </>
    ))
  }
  return schema.enum?.join(', ') ?? schema.format ?? [schema.type ?? 'any'].flat().join(' or ')
}

function factsOf(schema: Schema): string {
  const most = schema.maxLength ?? schema.maxItems ?? schema.maximum
  return [
    most !== undefined && `At most ${most}.`,
    schema.default !== undefined && `Default: ${JSON.stringify(schema.default)}.`,
    schema.example !== undefined && !schema.format && `Example: ${JSON.stringify(schema.example)}`,
  ]
    .filter(Boolean)
    .join(' ')
}
