// What each button of the toolbar does to Markdown. Pressed again, it takes its marks away.
import type { Format } from '#types/console/ui/mail/editor'

export type Selected = { text: string; start: number; end: number }

/** Puts `insert` in place of a span, and then selects a span of the new text. */
export type Edit = { from: number; to: number; insert: string; select: [start: number, end: number] }

const LINE_MARK = /^(#{1,6} |[-*+] |\d+[.)] |> )/

const lineStart = (text: string, at: number): number => text.slice(0, at).lastIndexOf('\n') + 1

/**
 * Without the spaces at its ends, which would keep marks from working, and with the whole of a merge field that it cuts.
 * A mere cursor stands for the word that it touches.
 */
function widened({ text, start, end }: Selected): Selected {
  const chosen = text.slice(start, end)
  const spansOf = (pattern: RegExp): Selected[] =>
    [...text.matchAll(pattern)].map(({ index, 0: found }) => ({ text, start: index, end: index + found.length }))
  if (!chosen.trim()) {
    const words = spansOf(/\{\{[^{}]*\}\}|[\p{L}\p{M}\p{N}]+/gu)
    return words.find((word) => word.start <= end && word.end >= end) ?? { text, start: end, end }
  }
  const [from, to] = [end - chosen.trimStart().length, start + chosen.trimEnd().length]
  const cut = spansOf(/\{\{[^{}]*\}\}/g).filter((field) => field.start < to && field.end > from)
  return { text, start: Math.min(from, cut[0]?.start ?? from), end: Math.max(to, cut.at(-1)?.end ?? to) }
}

const stars = (pattern: RegExp, text: string): number => pattern.exec(text)?.[0].length ?? 0

/** One star is italic, two are bold, and three are both. */
function emphasis(selected: Selected, width: 1 | 2, placeholder: string): Edit {
  const { text, start, end } = widened(selected)
  const from = start - stars(/\*{0,3}$/, text.slice(Math.max(start - 3, 0), start))
  const to = end + stars(/^\*{0,3}/, text.slice(end))
  const toggle = (line: string): string => {
    const [, mark = '', words = '', space = ''] = /^(\s*(?:#{1,6} |[-*+] |\d+[.)] |> )?)(.*?)(\s*)$/s.exec(line) ?? []
    const around = words.replaceAll('*', '') ? Math.min(stars(/^\*+/, words), stars(/\*+$/, words)) : 0
    const isOn = width === 1 ? around % 2 === 1 : around >= 2
    const marks = '*'.repeat(width)
    return words ? mark + (isOn ? words.slice(width, -width) : marks + words + marks) + space : line
  }
  const isWrapped = start < end && from < start === to > end
  const span = isWrapped ? { from, to } : { from: start, to: end }
  const insert = (text.slice(span.from, span.to) || placeholder).split('\n').map(toggle).join('\n')
  return {
    ...span,
    insert,
    select: [span.from + stars(/^\**/, insert), span.from + insert.length - stars(/\**$/, insert)],
  }
}

function lines({ text, start, end }: Selected, own: RegExp, markOf: (number: number) => string): Edit {
  const from = lineStart(text, start)
  const to = `${text}\n`.indexOf('\n', end > start && text[end - 1] === '\n' ? end - 1 : end)
  const chosen = text.slice(from, to).split('\n')
  const filled = chosen.filter((line) => line.trim())
  const isOn = filled.length > 0 && filled.every((line) => own.test(line))
  let number = 0
  const marked = chosen
    .map((line) =>
      line.trim() || chosen.length === 1 ? (isOn ? '' : markOf(++number)) + line.replace(LINE_MARK, '') : line,
    )
    .join('\n')
  // Without an empty line, Markdown takes the next line into a list or a quote.
  const next = text.slice(to + 1).split('\n', 1)[0] ?? ''
  const gap = !isOn && !marked.startsWith('#') && next.trim() && !LINE_MARK.test(next) ? '\n' : ''
  return { from, to, insert: marked + gap, select: [start === end ? from + marked.length : from, from + marked.length] }
}

/** What is still to be typed is left selected. */
function link(selected: Selected): Edit {
  const { text, start, end } = widened(selected)
  const chosen = text.slice(start, end)
  const placeholder = 'link text'
  const isAddress = /^(https?:\/\/|mailto:)\S+$/.test(chosen)
  const [words, address] = isAddress ? [placeholder, chosen] : [chosen || placeholder, 'https://']
  const at = start + 1
  const target = at + words.length + 2
  return {
    from: start,
    to: end,
    insert: `[${words}](${address})`,
    select: isAddress ? [at, at + words.length] : [target, target + address.length],
  }
}

export const FORMATS: Record<Format, (selected: Selected) => Edit> = {
  bold: (selected) => emphasis(selected, 2, 'bold text'),
  italic: (selected) => emphasis(selected, 1, 'italic text'),
  heading: (selected) => lines(selected, /^#{1,6} /, () => '## '),
  link,
  list: (selected) => lines(selected, /^[-*+] /, () => '- '),
  'numbered-list': (selected) => lines(selected, /^\d+[.)] /, (number) => `${number}. `),
  quote: (selected) => lines(selected, /^> /, () => '> '),
}

/** Enter in a list starts the next item, or after an empty item ends the list. */
export function nextItem({ text, start, end }: Selected): Edit | undefined {
  const from = lineStart(text, start)
  const [, indent = '', bullet, number, words] = /^( *)(?:([-*+])|(\d+)\.) (.*)$/.exec(text.slice(from, start)) ?? []
  if (words === undefined || start !== end) return undefined
  if (!words && (text[start] ?? '\n') === '\n') return { from, to: end, insert: '\n', select: [from + 1, from + 1] }
  const insert = `\n${indent}${bullet ?? `${Number(number) + 1}.`} `
  return { from: start, to: end, insert, select: [start + insert.length, start + insert.length] }
}
