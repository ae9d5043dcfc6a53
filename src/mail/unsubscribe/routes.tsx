// The public preference page. GET changes nothing, since mail scanners open every link.
import { type Context, Hono } from 'hono'
import { html } from 'hono/html'
import { authorize } from '../../http/auth'
import { readForm } from '../../http/body'
import type { AppEnv } from '../../http/context'
import { refusalFor } from '../../http/errors'
import { TagbookError } from '../../platform/errors'
import { type Link, readLink, SAMPLE_TOKEN } from '../links'
import { Page, PreferencePage, STYLE } from './page'
import { choose, getPreferences, resubscribe, unsubscribe, unsubscribeAtOnce } from './service'

export const unsubscribeRoutes = new Hono<AppEnv>()
  .get('/unsubscribe/style.css', (c) => c.body(STYLE, 200, { 'Content-Type': 'text/css; charset=utf-8' }))
  .on(['GET', 'POST'], '/unsubscribe/:workspaceId/:token', authorize('signed'), async (c) => {
    const [token, form] = [c.req.param('token'), c.req.method === 'POST' ? await readForm(c) : undefined]
    if (token === SAMPLE_TOKEN)
      return notice(c, 'This was a test', "In a real message, this link opens the reader's preferences.")
    const link = await readLink(c.var.scope, token)
    if (!link) throw new TagbookError('NOT_FOUND', 'Not a link of this workspace.')
    if (form) await act(c, link, form)
    const preferences = await getPreferences(c.var.scope, link)
    return c.html(html`<!doctype html>${<PreferencePage {...preferences} isSaved={form !== undefined} />}`)
  })
  .onError((error, c) => {
    const { status, headers } = refusalFor(error, c)
    c.status(status)
    c.header('Retry-After', headers['Retry-After'])
    return status === 400 || status === 404
      ? notice(
          c,
          'This link does not work',
          'It may have been cut short. Copy the whole of it from the message, or reply to the sender.',
        )
      : notice(c, 'Please try again', 'Nothing could be read or saved just now. Try again in a minute.')
  })

/** A POST without an action is the one click of RFC 8058. */
function act({ var: { scope } }: Context<AppEnv>, link: Link, form: FormData): Promise<void> {
  switch (form.get('action')) {
    case 'all':
      return unsubscribe(scope, link, 'all')
    case 'choose':
      return choose(scope, link, form.getAll('category').map(String))
    case 'resubscribe':
      return resubscribe(scope, link)
    default:
      return unsubscribeAtOnce(scope, link)
  }
}

async function notice(c: Context<AppEnv>, title: string, text: string): Promise<Response> {
  return c.html(
    html`<!doctype html>${(
      <Page title={title}>
        <p>{text}</p>
      </Page>
    )}`,
  )
}
