import { Hono } from 'hono'
import { html } from 'hono/html'
import type { AppEnv } from '../context'
import { type Document, withServer } from './document'
import { ReferencePage } from './page'
import { STYLE } from './style'

export function referenceRoutes(document: () => Document): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .get('/openapi.json', (c) => {
      // PUBLIC_URL includes the path that the app is mounted under.
      const path = c.env.PUBLIC_URL?.trim() ? '' : c.req.path.replace(/\/openapi\.json$/, '')
      return c.json<object>(withServer(document(), c.var.storage.publicUrl + path))
    })
    .get('/api/docs', (c) => c.html(html`<!doctype html>${<ReferencePage document={document()} />}`))
    .get('/api/docs/style.css', (c) => c.body(STYLE, 200, { 'Content-Type': 'text/css; charset=utf-8' }))
}
