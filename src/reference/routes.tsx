import { Hono } from 'hono'
import { html } from 'hono/html'
import type { Document } from './document'
import { ReferencePage } from './page'
import { STYLE } from './style'

export function referenceRoutes(document: () => Document): Hono {
  return new Hono()
    .get('/openapi.json', (c) => c.json<object>(document()))
    .get('/api/docs', (c) => c.html(html`<!doctype html>${<ReferencePage document={document()} />}`))
    .get('/api/docs/style.css', (c) => c.body(STYLE, 200, { 'Content-Type': 'text/css; charset=utf-8' }))
}
