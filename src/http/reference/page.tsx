// The OpenAPI document as one page without script. A ready-made viewer would be larger than the Worker.
import type { FC } from 'hono/jsx'
import type { Document } from './document'
import { Fields, Prose, type Schema, SchemaView } from './schema-view'

type Content = { description?: string; content?: Record<string, { schema: Schema }> }

type Operation = {
  method: string
  path: string
  operationId: string
  summary: string
  description?: string
  tags: string[]
  'x-access': string
  /** The headers that many routes share are references, without a name. */
  parameters?: { name?: string; required?: boolean; schema: Schema }[]
  requestBody?: Content
  responses: Record<string, Content>
}

export const ReferencePage: FC<{ document: Document }> = ({ document }) => {
  const operations = Object.entries(document.paths ?? {}).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]): Operation => ({ method, path, ...operation })),
  )
  const groups = [...Map.groupBy(operations, (operation) => operation.tags[0])]
  // The document's own type allows forms of schema that Zod never produces.
  const schemas = Object.entries(document.components?.schemas ?? {}) as [string, Schema][]
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Tagbook API</title>
        <link rel="stylesheet" href="docs/style.css" />
      </head>
      <body>
        <nav>
          {groups.map(([group, members]) => (
            <>
              <strong>{group}</strong>
              {members.map(({ operationId, summary }) => (
                <a href={`#${operationId}`}>{summary}</a>
              ))}
            </>
          ))}
        </nav>
        <main>
          <h1>Tagbook API</h1>
          <p>
            <Prose text={document.info.description} /> This page shows <a href="../openapi.json">openapi.json</a>.
          </p>
          {groups.map(([group, members]) => (
            <>
              <h2>{group}</h2>
              {members.map((operation) => (
                <OperationView operation={operation} />
              ))}
            </>
          ))}
          <h2>Schemas</h2>
          {schemas.map(([name, schema]) => (
            <section id={name}>
              <h3>{name}</h3>
              <SchemaView schema={schema} />
            </section>
          ))}
        </main>
      </body>
    </html>
  )
}

const OperationView: FC<{ operation: Operation }> = ({ operation }) => {
  const { parameters = [], requestBody, responses } = operation
  const fields = parameters.flatMap(({ name, schema, required = false }) => (name ? { name, schema, required } : []))
  const answers = Object.entries(responses)
  return (
    <section id={operation.operationId}>
      <h3>{operation.summary}</h3>
      <code>
        <span class="method">{operation.method.toUpperCase()}</span> {operation.path}
      </code>{' '}
      <small>Access: {operation['x-access']}</small>
      {operation.description && (
        <p>
          <Prose text={operation.description} />
        </p>
      )}
      {fields.length > 0 && (
        <>
          <h4>Parameters</h4>
          <Fields fields={fields} />
        </>
      )}
      {requestBody && <ContentView title="Body" content={requestBody} />}
      {answers
        .filter(([status]) => status < '400')
        .map(([status, content]) => (
          <ContentView title={status} content={content} />
        ))}
      <details>
        <summary>Errors</summary>
        {answers
          .filter(([status]) => status >= '400')
          .map(([status, content]) => (
            <ContentView title={status} content={content} />
          ))}
      </details>
    </section>
  )
}

const ContentView: FC<{ title: string; content: Content }> = ({ title, content }) => (
  <>
    <h4>
      {title} <Prose text={content.description} />
    </h4>
    {Object.values(content.content ?? {}).map(({ schema }) => (
      <SchemaView schema={schema} />
    ))}
  </>
)
