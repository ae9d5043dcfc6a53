// Signing in and out, and the way to a workspace.

import { type Context, Hono } from 'hono'
import { z } from 'zod'
import { LINK_MINUTES } from '../directory/limits'
import type { SignedIn } from '../directory/users/access-repository'
import { readForm } from '../http/body'
import type { AppEnv } from '../http/context'
import { dropCookie, readCookie, requireSameOrigin, writeCookie } from '../http/cookies'
import { limitAddress } from '../http/rate-limit'
import { finishGoogle, hasGoogle, startGoogle } from '../operations/people/google'
import { SESSION_DAYS } from '../operations/people/limits'
import { listReachable } from '../operations/people/service'
import { canMailLinks, mailSignInLink, signInAs, signInByLink, signOut } from '../operations/people/sign-in'
import { TagbookError } from '../platform/errors'
import { describeError, log } from '../platform/log'
import { DAY_MS, Email } from '../platform/schemas'
import { parseJson } from '../platform/text/json'
import { respond } from './respond'
import { Lobby } from './ui/frame'
import { showWorkspaces, submitWorkspace } from './workspaces'

type Ctx = Context<AppEnv>

const GOOGLE_SECONDS = 600

const Away = z.object({ state: z.string(), nonce: z.string(), verifier: z.string(), next: z.string() })

export function requireUser({ var: { caller } }: Ctx): SignedIn {
  if (caller?.type !== 'user') throw new TagbookError('UNAUTHORIZED', 'Sign in first.')
  return caller
}

/** Only ever a page of a workspace, so that no link can lead elsewhere after signing in. */
function nextOf(given: string | undefined): string {
  return /^\/w\/[!-~]{1,2000}$/.exec(given ?? '')?.[0] ?? '/'
}

function nextQuery(c: Ctx): string {
  const next = nextOf(c.req.query('next'))
  return next === '/' ? '' : `?${new URLSearchParams({ next })}`
}

const callbackOf = (c: Ctx): string => `${c.var.storage.publicUrl}/sign-in/google/callback`

export const signInRoutes = new Hono<AppEnv>()
  .get('/', async (c) => {
    const [first] = await listReachable(c.var.storage.directory, requireUser(c).id, {
      currentId: readCookie(c, 'workspace'),
    })
    return c.redirect(first ? `/w/${first.id}` : '/workspaces', 303)
  })
  .get('/workspaces', (c) => showWorkspaces(c, requireUser(c)))
  .post('/workspaces', (c) => submitWorkspace(c, requireUser(c)))
  .get('/sign-in', (c) => showSignIn(c))
  .post('/sign-in', async (c) => {
    requireSameOrigin(c)
    if (c.var.caller) await limitAddress(c)
    const typed = String((await readForm(c)).get('email') ?? '')
    const { data: email, error } = Email.safeParse(typed)
    if (!email || !canMailLinks(c.env)) return showSignIn(c, { typed, error: error?.issues[0]?.message }, 400)
    // After the answer, so that not even its time tells who has an account.
    c.var.storage.waitUntil(mailSignInLink(c.var.storage, email, nextQuery(c)))
    const title = 'Check your mail'
    return respond(c, {
      title,
      body: (
        <Lobby title={title}>
          <p>If that address has an account, a link is on its way. It works once, for {LINK_MINUTES} minutes.</p>
        </Lobby>
      ),
    })
  })
  .get('/sign-in/google', async (c) => {
    if (!hasGoogle(c.env)) return showSignIn(c, { problem: 'Signing in with Google is not set up here.' }, 404)
    const { url, attempt } = await startGoogle(c.env, callbackOf(c))
    writeCookie(c, 'google', JSON.stringify({ ...attempt, next: nextOf(c.req.query('next')) }), GOOGLE_SECONDS)
    return c.redirect(url, 303)
  })
  .get('/sign-in/google/callback', async (c) => {
    const away = Away.safeParse(parseJson(readCookie(c, 'google') ?? '')).data
    dropCookie(c, 'google')
    const failed = (error: unknown): undefined =>
      void log('warn', { message: 'Signing in with Google failed', error: describeError(error) })
    const email =
      away &&
      hasGoogle(c.env) &&
      (await finishGoogle(c.env, callbackOf(c), new URL(c.req.url).searchParams, away).catch(failed))
    const session = email && (await signInAs(c.var.storage, email))
    if (session) return enter(c, session, away?.next)
    const problem = email
      ? `${email} has no access here. Ask an admin to invite you.`
      : 'Google did not vouch for an address of Gmail or Google Workspace. Try again, or use a link.'
    return showSignIn(c, { problem }, 403)
  })
  // Mail scanners open every link, so opening one only shows a button.
  .get('/sign-in/:token', (c) => {
    const form = (
      <form method="post">
        <button type="submit" class="primary" autofocus>
          Sign in
        </button>
      </form>
    )
    return respond(c, { title: 'Sign in', body: <Lobby title="Welcome">{form}</Lobby> })
  })
  .post('/sign-in/:token', async (c) => {
    requireSameOrigin(c)
    await readForm(c)
    const session = await signInByLink(c.var.storage, c.req.param('token'))
    return session
      ? enter(c, session, c.req.query('next'))
      : showSignIn(c, { problem: 'That link has been used, or is too old.' }, 403)
  })
  .post('/sign-out', async (c) => {
    requireSameOrigin(c)
    await signOut(c.var.storage, readCookie(c, 'session') ?? '')
    dropCookie(c, 'session')
    return c.redirect('/sign-in', 303)
  })

function enter(c: Ctx, session: string, next: string | undefined): Response {
  writeCookie(c, 'session', session, (SESSION_DAYS * DAY_MS) / 1000)
  return c.redirect(nextOf(next), 303)
}

function showSignIn(
  c: Ctx,
  { problem, typed, error }: { problem?: string; typed?: string; error?: string | undefined } = {},
  status = 200,
): Response {
  const body = (
    <Lobby title="Sign in">
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      {canMailLinks(c.env) ? (
        <form method="post" action={`/sign-in${nextQuery(c)}`} class="form">
          <div class="field">
            <label for="email">Email</label>
            <input
              id="email"
              name="email"
              value={typed}
              inputmode="email"
              autocomplete="email"
              required
              autofocus
              aria-describedby={error && 'error'}
            />
            {error && (
              <small id="error" class="error">
                {error}
              </small>
            )}
          </div>
          <button type="submit" class="primary">
            Send me a link
          </button>
        </form>
      ) : (
        <p>
          This Tagbook is not set up to mail links. Whoever runs it can get you one with{' '}
          <code>npx tagbook sign-in</code>.
        </p>
      )}
      {hasGoogle(c.env) && (
        <a class="button" href={`/sign-in/google${nextQuery(c)}`}>
          Sign in with Google
        </a>
      )}
    </Lobby>
  )
  return respond(c, { title: 'Sign in', body }, status)
}
