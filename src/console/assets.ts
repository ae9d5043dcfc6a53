// `scripts/assets.js` builds these. They are in the Worker, so the console needs no binding of its own.
import { Hono } from 'hono'
import automation from '../../.cache/console/automation.js.txt'
import contact from '../../.cache/console/contact.js.txt'
import contacts from '../../.cache/console/contacts.js.txt'
import ctxTypes from '../../.cache/console/ctx.d.ts.txt'
import jobs from '../../.cache/console/jobs.js.txt'
import mail from '../../.cache/console/mail.js.txt'
import forms from '../../.cache/console/page.js.txt'
import scripts from '../../.cache/console/scripts.js.txt'
import segment from '../../.cache/console/segment.js.txt'
import settings from '../../.cache/console/settings.js.txt'
import style from '../../.cache/console/style.css.txt'
import version from '../../.cache/console/version.txt'

const icon =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><path fill="#2f6f62" fill-rule="evenodd" d="M3 5a2 2 0 0 1 2-2h10l14 14a2 2 0 0 1 0 3l-9 9a2 2 0 0 1-3 0L3 15zm7 8a3 3 0 1 0 0-6 3 3 0 0 0 0 6"/></svg>'

const SCRIPT = 'text/javascript'

const ASSETS = {
  'automation.js': [automation, SCRIPT],
  'contact.js': [contact, SCRIPT],
  'mail.js': [mail, SCRIPT],
  'settings.js': [settings, SCRIPT],
  'contacts.js': [contacts, SCRIPT],
  'forms.js': [forms, SCRIPT],
  'jobs.js': [jobs, SCRIPT],
  'scripts.js': [scripts, SCRIPT],
  'ctx.d.ts': [ctxTypes, 'text/plain'],
  'segment.js': [segment, SCRIPT],
  'style.css': [style, 'text/css'],
  'icon.svg': [icon, 'image/svg+xml'],
} as const

export type Asset = keyof typeof ASSETS

export function assetUrl(name: Asset): string {
  return `/assets/${name}?v=${version}`
}

export const assetRoutes = new Hono()

for (const [name, [text, type]] of Object.entries(ASSETS)) {
  assetRoutes.get(`/assets/${name}`, (c) =>
    c.body(text, 200, {
      'Content-Type': `${type}; charset=utf-8`,
      'Cache-Control': c.req.query('v') === version ? 'public, max-age=31536000, immutable' : 'no-cache',
    }),
  )
}
