// Markdown as a message's HTML and text. HTML in the source stays text.
import type { MarkdownIt, Token } from 'markdown-it'

let loaded: Promise<MarkdownIt> | undefined

/** Loaded on first use, so that start-up does not pay for it. */
export function markdown(): Promise<MarkdownIt> {
  loaded ??= import('markdown-it').then(({ default: Parser }) => {
    const parser = new Parser({ linkify: true, breaks: true })
    parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false })
    return parser
  })
  return loaded
}

const STYLE = 'max-width:600px;margin:0 auto;padding:16px;font:16px/1.5 Helvetica,Arial,sans-serif'

export function asDocument(html: string): string {
  return `<!doctype html><html><head><meta charset="utf-8"><meta name="viewport" content="width=device-width"></head><body><div style="${STYLE}">\n${html}</div></body></html>`
}

const ENDINGS: Record<string, string> = {
  hr: '--\n\n',
  heading_close: '\n\n',
  th_close: '  ',
  td_close: '  ',
  tr_close: '\n',
  table_close: '\n',
}

export function asText(tokens: Token[]): string {
  let [text, depth] = ['', 0]
  for (const { type, children, content, info, hidden, nesting } of tokens) {
    if (type.endsWith('_list_open') || type.endsWith('_list_close')) {
      depth += nesting
      if (depth === 0 && !text.endsWith('\n\n')) text += '\n'
    } else if (type === 'list_item_open') text += `${'  '.repeat(depth - 1)}${info ? `${info}.` : '-'} `
    else if (type === 'inline') text += inlineText(children ?? [])
    else if (type === 'fence' || type === 'code_block') text += `${content}\n`
    else if (type === 'paragraph_close') text += hidden ? '\n' : '\n\n'
    else text += ENDINGS[type] ?? ''
  }
  return `${text.trimEnd()}\n`
}

function inlineText(tokens: Token[]): string {
  let [target, isBare] = ['', false]
  const parts = tokens.map((token) => {
    // A bare address is its own label.
    if (token.type === 'link_open') [target, isBare] = [String(token.attrGet('href')), token.info === 'auto']
    if (token.type !== 'link_close') return isBare ? '' : token.type.endsWith('break') ? '\n' : token.content
    const ending = isBare ? target : ` (${target})`
    isBare = false
    return ending
  })
  return parts.join('')
}
