import { LOGOS_PATH } from '../crm/settings/logo'

const LOGO = new RegExp(`${LOGOS_PATH}/[0-9a-f-]{36}/\\w+\\.\\w+$`)

/**
 * A message's HTML for the console, which loads nothing from other origins. The logo comes from this one, whatever
 * `PUBLIC_URL` is. Any other picture on the web shows as its description.
 */
export function withOwnPictures(html: string): string {
  return html.replace(/<img src="([^"]*)"/g, (whole, source: string) => {
    if (source.startsWith('data:')) return whole
    const [path] = LOGO.exec(source) ?? []
    return path ? `<img src="${path}"` : '<img'
  })
}
