import { plainHeader } from './headers'

// Headers that together give a product away.
const SIGNS = [
  ['tagbook', ['id', 'email', 'isunsubscribed', 'createdat', 'updatedat', 'customfields']],
  ['google', ['email1value']],
  ['outlook', ['emaildisplayname']],
  ['outlook', ['emailaddress', 'businessphone']],
  ['mailchimp', ['memberrating']],
  ['hubspot', ['unsubscribedfromallemail']],
  ['hubspot', ['marketingcontactstatus']],
  ['linkedin', ['connectedon']],
  ['shopify', ['acceptsemailmarketing']],
  ['ghost', ['subscribedtoemails']],
  ['listmonk', ['uuid', 'attributes', 'status']],
  ['brevo', ['addedtime', 'modifiedtime']],
] as const

export type Source = (typeof SIGNS)[number][0]

export function sourceOf(headers: string[]): Source | null {
  const present = new Set(headers.map(plainHeader))
  return SIGNS.find(([, signs]) => signs.every((sign) => present.has(sign)))?.[0] ?? null
}

export function isOwnFile(headers: string[]): boolean {
  return sourceOf(headers) === 'tagbook'
}
