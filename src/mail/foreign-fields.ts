// Merge fields as other products write them. Here they are plain text, and would be sent as they are.
import type { Layout } from '../book/definitions'
import { MAX_FOREIGN_FIELDS } from './limits'
import type { Source } from './template'

/** Ours, by the names that others use, in lower case and without what separates their words. */
const NAMES: Record<string, RegExp> = {
  first_name: /^(fname|firstname|givenname|name)$/,
  last_name: /^(lname|lastname|surname|familyname)$/,
  email: /^(email|emailaddress)$/,
  company: /^(company|companyname|organi[sz]ation)$/,
  phone: /^(phone|phonenumber)$/,
  unsubscribe: /^unsub(scribe)?(link|url)?$/,
}

/** Mailchimp's marks mean nothing else. The others also occur in URLs and prose, so they count only around a known name. */
const MAILCHIMP = /\*\|([\w:]{1,60})\|\*/g
const OTHERS = [
  /%{1,2}([a-z_]{4,40})%{1,2}/gi,
  /\[\[([a-z_ ]{4,40}?)(?: or "[^"]{0,60}")?\]\]/gi,
  /\[([a-z]{4,40}),\s?fallback=[^\]]{0,60}\]/gi,
  /(?<!\{)\{(?:\$|contact\.|action\.)([a-z_]{4,40})\}/gi,
]

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '')

/** A sentence for each, with our spelling where there is one. */
export function foreignFieldWarnings({ subject, body }: Source, { fields }: Pick<Layout, 'fields'>): string[] {
  const ours = (name: string): string | undefined =>
    fields.find(({ key }) => plain(key) === plain(name))?.key ??
    Object.entries(NAMES).find(([, theirs]) => theirs.test(plain(name)))?.[0]
  const warnings = [MAILCHIMP, ...OTHERS].flatMap((marks) =>
    [...`${subject}\n${body}`.matchAll(marks)].flatMap(([written, name = '']) => {
      const field = ours(name)
      if (!field && marks !== MAILCHIMP) return []
      const advice = field
        ? `Write {{${field}}} instead.`
        : 'Take it out, or write a merge field such as {{first_name}}.'
      return `${written} is another product's merge field, and would be sent as it is. ${advice}`
    }),
  )
  return [...new Set(warnings)].slice(0, MAX_FOREIGN_FIELDS)
}
