import type { OpenAPIHono } from '@hono/zod-openapi'
import { version } from '../../../package.json'

type Described = Pick<OpenAPIHono, 'getOpenAPI31Document' | 'openAPIRegistry'>

export type Document = ReturnType<Described['getOpenAPI31Document']>

const DESCRIPTION = `Contacts and tags, a workspace for each customer or chapter. \
Send a key, or a JWT of the configured issuer, as \`Authorization: Bearer ...\`. A signed-in user's cookie works too. \
The operator sends \`ADMIN_TOKEN\` the same way, and acts as admin of the workspace named by \`X-Workspace-Id\`. \
A write may carry an \`Idempotency-Key\`: a repeat then gets the first answer. \
An unknown query parameter or body field is a 400. Lengths count Unicode code points.`

const HEADERS = {
  WorkspaceId: ['X-Workspace-Id', 'With `ADMIN_TOKEN` or a cookie: the workspace to act in.'],
  IdempotencyKey: ['Idempotency-Key', 'A repeat with the same key gets the first answer, and does nothing.'],
  Bookmark: ['X-D1-Bookmark', 'That of an earlier answer. It lets a replica answer that has caught up with it.'],
} as const

/** Builds the OpenAPI document when it is first asked for, so that start-up does not pay for it. */
export function describe(api: Described, eventTypes: string[]): () => Document {
  api.openAPIRegistry.registerComponent('securitySchemes', 'bearer', { type: 'http', scheme: 'bearer' })
  for (const [component, [name, description]] of Object.entries(HEADERS)) {
    api.openAPIRegistry.registerComponent('parameters', component, {
      in: 'header',
      name,
      description,
      schema: { type: 'string' },
    })
  }
  let document: Document | undefined
  return () => {
    document ??= withDefaultsInWords(
      api.getOpenAPI31Document({
        openapi: '3.1.0',
        info: {
          title: 'Tagbook',
          version,
          description: `${DESCRIPTION} The types of event are ${eventTypes.toSorted().join(', ')}.`,
          license: { name: 'MIT', url: 'https://opensource.org/license/mit' },
        },
      }),
    )
    return document
  }
}

export function withServer({ openapi, info, ...rest }: Document, url: string): Document {
  return { openapi, info, servers: [{ url }], ...rest }
}

/** openapi-typescript makes a body's field required where it has a `default`. */
function withDefaultsInWords(document: Document): Document {
  const schemas = JSON.parse(JSON.stringify(document.components?.schemas), (name, value) => {
    if (name === 'properties' || value?.default === undefined) return value
    const { default: fallback, description = '', ...rest } = value
    return { ...rest, description: `${description} By default \`${JSON.stringify(fallback)}\`.`.trim() }
  })
  return { ...document, components: { ...document.components, schemas } }
}
