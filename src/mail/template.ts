// A template's Markdown is rendered once, with a marker for each merge field. A contact's values go in
// afterwards, so none of them is ever read as Markdown or HTML.

import type { Token } from 'markdown-it'
import type { Layout } from '../book/definitions'
import type { Contact } from '../crm/contacts/schemas'
import { fieldNamed } from '../crm/fields/built-in'
import { advised, invalid } from '../platform/errors'
import { randomHex } from '../platform/text/bytes'
import type { Brand } from './brand/brand'
import { brandedHtml, brandedText, colorTokens, NO_BRAND } from './brand/brand'
import { MAX_MERGE_FIELDS, MAX_SUBJECT_LENGTH } from './limits'
import type { Content } from './mailer'
import { asDocument, asText, markdown } from './markdown'

export type Source = { subject: string; body: string }

export type Reader = { contact: Contact; unsubscribeUrl: string }

export type Template = (reader: Reader) => Content

type Value = (reader: Reader) => string

const MERGE_FIELD = /\{\{([^{}|]*)(?:\|([^{}]*))?\}\}|\{\{/g
const FOOTER = '---\n\n{{unsubscribe}}'
// One that is not in a link's target.
const BARE_UNSUBSCRIBE = /(?<!(?:\]\(|\]:) *[^\s)]*)\{\{\s*unsubscribe\s*\}\}/g

/** With `mustOfferExit`, a body that has no link to `{{unsubscribe}}` gets a footer with one. */
export async function compileTemplate(
  { subject, body }: Source,
  layout: Layout,
  mustOfferExit: boolean,
  brand: Brand = NO_BRAND,
): Promise<Template> {
  const [parser, markers] = [await markdown(), new Markers(layout)]
  const parse = (source: string): Token[] =>
    parser.parse(markers.mark(source.replace(BARE_UNSUBSCRIBE, '[Unsubscribe]($&)'), 'body'), {})
  const tokens = parse(body)
  const inline = (): Token[] => tokens.flatMap(({ children }) => children ?? [])
  if (mustOfferExit && !inline().some((token) => token.attrGet('href') === markers.exit)) tokens.push(...parse(FOOTER))
  for (const token of inline()) {
    for (const name of ['href', 'src']) {
      const url = token.attrGet(name)
      if (url) token.attrSet(name, markers.markUrl(String(url)))
    }
  }
  colorTokens([...tokens, ...inline()], brand)
  const page = brandedHtml(parser.renderer.render(tokens, parser.options, {}), brand, parser.utils.escapeHtml)
  const toHtml = (value: string): string => parser.utils.escapeHtml(value).replace(/\r?\n/g, '<br>')
  const [title, html, text] = [
    markers.filler(markers.mark(subject, 'subject')),
    markers.filler(asDocument(page), toHtml),
    markers.filler(brandedText(asText(tokens), brand)),
  ]
  return (reader) => ({ subject: oneLine(title(reader)), html: html(reader), text: text(reader) })
}

/** A line break in a subject would start another header. */
export function oneLine(subject: string): string {
  return (
    subject
      .replace(/[\p{Cc}\s]+/gu, ' ')
      .trim()
      .slice(0, 2 * MAX_SUBJECT_LENGTH)
      .toWellFormed() || '(no subject)'
  )
}

class Markers {
  private readonly prefix = `m${randomHex(8)}x`
  private readonly values: Value[] = []
  private fields = 0
  readonly exit = this.add(({ unsubscribeUrl }) => unsubscribeUrl)

  constructor(private readonly layout: Layout) {}

  mark(source: string, path: string): string {
    return source.replace(MERGE_FIELD, (_, name: string | undefined, fallback = '') => {
      if (name === undefined)
        throw invalid({
          path,
          message: 'A merge field is not closed. Write it as {{first_name}} or {{first_name | there}}',
        })
      if (name.trim() === 'unsubscribe') return this.exit
      if (++this.fields > MAX_MERGE_FIELDS)
        throw invalid({ path, message: `Can have ${MAX_MERGE_FIELDS} merge fields` })
      const [value, otherwise] = [
        valueNamed(this.layout, name.trim(), path),
        fallback.trim().replace(/^(["'])(.*)\1$/, '$2'),
      ]
      return this.add((reader) => value(reader).trim() || otherwise)
    })
  }

  /** A value can be a whole URL, or is encoded into one. What is then no web, mail or phone address leads nowhere. */
  markUrl(url: string): string {
    if (!url.includes(this.prefix)) return url
    const fill = this.filler(url, (value, i) =>
      i === 1 && url.startsWith(this.prefix) ? value : encodeURIComponent(value.toWellFormed()),
    )
    return this.add((reader) => /^(https?:\/\/|mailto:|tel:)\S*$/i.exec(fill(reader))?.[0] ?? '#')
  }

  filler(marked: string, encode: (value: string, place: number) => string = (value) => value): Value {
    const parts = marked.split(new RegExp(`${this.prefix}(\\d+)x`))
    return (reader) =>
      parts.map((part, i) => (i % 2 ? encode(this.values[Number(part)]?.(reader) ?? '', i) : part)).join('')
  }

  private add(value: Value): string {
    return `${this.prefix}${this.values.push(value) - 1}x`
  }
}

function valueNamed(layout: Layout, name: string, path: string): Value {
  if (name === 'id') return ({ contact }) => contact.id
  if (name === 'tags') return ({ contact }) => inWords(contact.tags.map((tag) => tag.name))
  const field = fieldNamed(layout, name)
  if (!field) {
    throw invalid({
      path,
      ...advised(
        'unknown_merge_field',
        `{{${name.slice(0, MAX_SUBJECT_LENGTH)}}} is no merge field.`,
        'Use a built-in field, or define it by POST /api/fields',
      ),
    })
  }
  if ('key' in field)
    return ({ contact }) =>
      Object.hasOwn(contact.custom_fields, field.key) ? inWords(contact.custom_fields[field.key]) : ''
  return ({ contact }) => inWords(contact[field.column]).slice(0, field.type === 'time' ? 10 : undefined)
}

function inWords(value: unknown): string {
  if (Array.isArray(value)) return value.map(inWords).join(', ')
  if (typeof value === 'boolean') return value ? 'yes' : 'no'
  return typeof value === 'object' && value ? JSON.stringify(value) : String(value ?? '')
}
