import type { OpenAPIHono } from '@hono/zod-openapi'
import { version } from '../../package.json'

type Described = Pick<OpenAPIHono, 'getOpenAPI31Document' | 'openAPIRegistry'>

export type Document = ReturnType<Described['getOpenAPI31Document']>

const DESCRIPTION = `Contacts and tags, a workspace for each customer or chapter. \
Send a key as \`Authorization: Bearer ...\`. \
The operator sends \`ADMIN_TOKEN\` the same way, and acts as admin of the workspace named by \`X-Workspace-Id\`. \
An unknown query parameter or body field is a 400. Lengths count Unicode code points.`

/** Builds the OpenAPI document when it is first asked for, so that start-up does not pay for it. */
export function describe(api: Described): () => Document {
  api.openAPIRegistry.registerComponent('securitySchemes', 'bearer', { type: 'http', scheme: 'bearer' })
  let document: Document | undefined
  return () => {
    document ??= api.getOpenAPI31Document({
      openapi: '3.1.0',
      info: { title: 'Tagbook', version, description: DESCRIPTION, license: { name: 'MIT' } },
    })
    return document
  }
}
