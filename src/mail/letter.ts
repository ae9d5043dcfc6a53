import type { Content } from './mailer'
import { asDocument, markdown } from './markdown'
import { oneLine } from './template'

/** What Tagbook itself has to say. All of it is plain text. */
export type Letter = { subject: string; paragraphs: string[]; link: { label: string; url: string } }

export async function writeLetter({ subject, paragraphs, link }: Letter): Promise<Content> {
  const { escapeHtml } = (await markdown()).utils
  const parts = [...paragraphs.map(escapeHtml), `<a href="${escapeHtml(link.url)}">${escapeHtml(link.label)}</a>`]
  return {
    subject: oneLine(subject),
    html: asDocument(parts.map((part) => `<p>${part.replaceAll('\n', '<br>')}</p>\n`).join('')),
    text: `${[...paragraphs, `${link.label}: ${link.url}`].join('\n\n')}\n`,
  }
}
