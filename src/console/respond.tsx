import type { Context } from 'hono'
import { raw } from 'hono/html'
import type { Child, FC } from 'hono/jsx'
import { renderToReadableStream, StreamingContext } from 'hono/jsx/streaming'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import type { AppEnv } from '../http/context'
import { randomHex } from '../platform/text/bytes'
import { type Asset, assetUrl } from './assets'
import { withOwnPictures } from './mail-pictures'

export type Document = { title: string; body: Child; script?: Asset | undefined }

/** The nonce is for the scripts by which Suspense fills a panel, and for the table's style sheet. */
export function respond(c: Context<AppEnv>, document: Document, status = 200): Response {
  const nonce = randomHex(16)
  const policy = [
    "default-src 'none'",
    `script-src 'self' 'nonce-${nonce}'`,
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "frame-src 'self'",
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ]
  const page = (
    <StreamingContext.Provider value={{ scriptNonce: nonce }}>
      {raw('<!doctype html>')}
      <Html {...document} nonce={nonce} />
    </StreamingContext.Provider>
  )
  // The statuses come from this app's own errors.
  return c.body(renderToReadableStream(page), status as ContentfulStatusCode, {
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Security-Policy': policy.join('; '),
    // Compressing would hold the page back until its last panel is there.
    'Content-Encoding': 'identity',
  })
}

/**
 * A message's HTML, for a frame. It can run nothing, and load only the logo. One that `isFilledByPage` keeps its
 * origin, so that the page around it can write into it.
 */
export function respondWithMail(c: Context<AppEnv>, html: string, { isFilledByPage = false } = {}): Response {
  const policy = [
    "default-src 'none'",
    "style-src 'unsafe-inline'",
    "img-src 'self' data:",
    "frame-ancestors 'self'",
    `sandbox allow-popups allow-popups-to-escape-sandbox${isFilledByPage ? ' allow-same-origin' : ''}`,
  ]
  return c.html(withOwnPictures(html).replace('<head>', '<head><title>Message</title><base target="_blank">'), 200, {
    'Content-Security-Policy': policy.join('; '),
    'X-Frame-Options': 'SAMEORIGIN',
  })
}

const Html: FC<Document & { nonce: string }> = ({ title, body, script, nonce }) => (
  <html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>{`${title} · Tagbook`}</title>
      <link rel="icon" href={assetUrl('icon.svg')} />
      <link rel="stylesheet" href={assetUrl('style.css')} />
      <script type="module" src={assetUrl('forms.js')} nonce={nonce} />
      {script && <script type="module" src={assetUrl(script)} nonce={nonce} />}
    </head>
    <body>{body}</body>
  </html>
)
