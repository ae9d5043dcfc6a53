// A workspace's logo, colour and footer, as they go into its campaigns and single messages.

import type { Token } from 'markdown-it'
import type { Scope } from '../../book/scope'
import { logoUrl } from '../../crm/settings/logo'
import type { BrandUpdate } from '../../crm/settings/schemas'
import type { StoredSettings } from '../../crm/settings/service'
import { settingsDocument } from '../../crm/settings/service'
import { readableOnWhite } from './contrast'
import { SHOWN_LOGO_HEIGHT, SHOWN_LOGO_WIDTH } from './limits'

export type Brand = {
  color: string | null
  footer: string | null
  logo: { url: string; alt: string; width: number } | null
}

export const NO_BRAND: Brand = { color: null, footer: null, logo: null }

/** `unsaved` is laid over what is stored, for a preview. */
export function brandOf(
  scope: Scope,
  { brand, mail }: StoredSettings,
  publicUrl: string,
  unsaved: BrandUpdate = {},
): Brand {
  const { color = brand.color, footer = brand.footer, logo = brand.logo } = unsaved
  if (!logo) return { color, footer, logo }
  const url = 'base64' in logo ? `data:image/${logo.type};base64,${logo.base64}` : logoUrl(scope, publicUrl, logo)
  const scale = Math.min(1, SHOWN_LOGO_WIDTH / logo.width, SHOWN_LOGO_HEIGHT / logo.height)
  return { color, footer, logo: { url, alt: mail.from_name ?? '', width: Math.ceil(logo.width * scale) } }
}

export async function readBrand(scope: Scope, unsaved?: BrandUpdate): Promise<Brand> {
  return brandOf(scope, await settingsDocument.read(scope), scope.storage.publicUrl, unsaved)
}

/** Mail apps drop style sheets, so each link and heading gets the colour itself. */
export function colorTokens(tokens: Token[], { color }: Brand): void {
  if (!color) return
  const style = `color:${readableOnWhite(color)}`
  for (const token of tokens)
    if (token.type === 'link_open' || token.type === 'heading_open') token.attrSet('style', style)
}

export function brandedHtml(
  html: string,
  { color, footer, logo }: Brand,
  escapeHtml: (text: string) => string,
): string {
  const band = color && `<div style="border-top:6px solid ${escapeHtml(color)};margin-bottom:20px"></div>\n`
  // Outlook heeds only the attribute. With no height, a later logo of another shape is not squeezed.
  const picture =
    logo &&
    `<p style="margin:0 0 20px"><img src="${escapeHtml(logo.url)}" alt="${escapeHtml(logo.alt)}" width="${logo.width}" style="display:block;max-width:100%;border:0"></p>\n`
  const smallPrint =
    footer &&
    `<p style="margin:24px 0 0;font-size:13px;color:#5c626a">${escapeHtml(footer).replace(/\r?\n/g, '<br>')}</p>\n`
  return [band, picture, html, smallPrint].join('')
}

export function brandedText(text: string, { footer }: Brand): string {
  return footer ? `${text}\n${footer}\n` : text
}
