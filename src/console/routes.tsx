import { type Context, Hono, type MiddlewareHandler } from 'hono'
import { getSettings } from '../crm/settings/service'
import { hasRole } from '../directory/keys/schemas'
import { authorize, enterOther } from '../http/auth'
import { readForm } from '../http/body'
import type { AppEnv } from '../http/context'
import { dropCookie, readCookie, writeCookie } from '../http/cookies'
import { sendFile } from '../http/download'
import { refusalFor } from '../http/errors'
import { exportOptOuts } from '../mail/suppression/export'
import { listReachable } from '../operations/people/service'
import { personalData } from '../operations/privacy/personal-data'
import { isFinal, TagbookError } from '../platform/errors'
import { DAY_MS } from '../platform/schemas'
import { ExportQuery } from '../transfer/exports/schemas'
import { downloadExport, streamExport } from '../transfer/exports/service'
import { downloadFailedRows } from '../transfer/imports/service'
import { drawnInputOf, inputOf } from './form-values'
import { mailRoutes } from './mail-routes'
import { type Done, type Page, parse, type View, ViewContext } from './page'
import { PAGES } from './pages'
import { downloadReport } from './pages/reports/index'
import { rememberChoice } from './remembered-choice'
import { respond } from './respond'
import { requireUser, signInRoutes } from './sign-in'
import { Frame, Lobby } from './ui/frame'
import { forPeople, issuesIn } from './words'

type Ctx = Context<AppEnv>

const WORKSPACE = '/w/:workspaceId'
const NOTICE_SECONDS = 30

const signedIn: MiddlewareHandler<AppEnv> = (c, next) => {
  requireUser(c)
  return next()
}

export const consoleRoutes = new Hono<AppEnv>()
  .route('/', signInRoutes)
  .use('/w/*', signedIn)
  .get(`${WORKSPACE}/contacts/export`, authorize('viewer'), async (c) =>
    sendFile(c, await streamExport(c.var.scope, parse(ExportQuery, c.req.query()))),
  )
  .get(`${WORKSPACE}/contacts/:id/data`, authorize('member'), async (c) =>
    sendFile(c, await personalData(c.var.scope, c.req.param('id'))),
  )
  .get(`${WORKSPACE}/opt-outs`, authorize('viewer'), async (c) => sendFile(c, await exportOptOuts(c.var.scope)))
  .get(`${WORKSPACE}/exports/:id`, authorize('viewer'), async (c) =>
    sendFile(c, await downloadExport(c.var.scope, c.req.param('id'))),
  )
  .get(`${WORKSPACE}/imports/:id/errors`, authorize('viewer'), async (c) =>
    sendFile(c, await downloadFailedRows(c.var.scope, c.req.param('id'))),
  )
  .get(`${WORKSPACE}/reports/:name/csv`, authorize('viewer'), async (c) =>
    sendFile(c, await downloadReport(c.var.scope, c.req.param('name'), new URL(c.req.url).searchParams)),
  )
  .route(WORKSPACE, mailRoutes)

for (const page of PAGES) {
  consoleRoutes.on(['GET', 'POST'], WORKSPACE + page.path, authorize(page.role ?? 'viewer'), async (c) => {
    const view = await viewOf(c, page)
    if (page.remembers) rememberChoice(c, view.url, page.remembers)
    return c.req.method === 'POST' ? submit(c, page, view) : show(c, page, view)
  })
}

consoleRoutes.get('/w/*', () => {
  throw new TagbookError('NOT_FOUND', 'There is no such page.')
})

consoleRoutes.onError((error, c) => {
  const { status, ...explanation } = refusalFor(error, c)
  if (status === 401) return c.redirect(`/sign-in${nextQuery(c)}`, 303)
  const title = { 403: 'Not allowed', 404: 'Not found' }[String(status)] ?? 'That did not work'
  return respond(
    c,
    {
      title,
      body: (
        <Lobby title={title}>
          <p>{forPeople(explanation)}</p>
          <a href="/">Back to the start</a>
        </Lobby>
      ),
    },
    status,
  )
})

function nextQuery(c: Ctx): string {
  const { pathname, search } = new URL(c.req.url)
  return pathname.startsWith('/w/') ? `?${new URLSearchParams({ next: pathname + search })}` : ''
}

async function viewOf(c: Ctx, { actions = {} }: Page): Promise<View> {
  const [{ scope, storage }, user] = [c.var, requireUser(c)]
  return {
    scope,
    role: user.entry?.role ?? 'viewer',
    workspaces: await listReachable(storage.directory, user.id, { currentId: scope.workspaceId }),
    enter: (workspaceId, needed) => enterOther(c, workspaceId, needed),
    url: new URL(c.req.url),
    base: `/w/${scope.workspaceId}`,
    id: c.req.param('id')?.toLowerCase() ?? '',
    actions,
  }
}

async function show(c: Ctx, page: Page, view: View, shown?: Done['show'], status?: number): Promise<Response> {
  const [screen, { mail }] = await Promise.all([page.render(view), getSettings(view.scope)])
  const notice = readCookie(c, 'notice')
  if (notice) dropCookie(c, 'notice')
  if (readCookie(c, 'workspace') !== view.scope.workspaceId)
    writeCookie(c, 'workspace', view.scope.workspaceId, (365 * DAY_MS) / 1000)
  const body = (
    <ViewContext.Provider value={view}>
      <Frame
        {...screen}
        email={requireUser(c).email}
        isSandboxed={mail.mode === 'sandbox'}
        notice={notice}
        shown={shown}
      />
    </ViewContext.Provider>
  )
  return respond(c, { ...screen, body }, status)
}

async function submit(c: Ctx, page: Page, view: View): Promise<Response> {
  const values = await readForm(c)
  const [name, id] = [String(values.get('action')), String(values.get('id') ?? '')]
  const action = Object.hasOwn(view.actions, name) ? view.actions[name] : undefined
  if (!action) throw new TagbookError('NOT_FOUND', 'This page has no such action.')
  if (!hasRole(view.role, action.role))
    throw new TagbookError('FORBIDDEN', `This takes the role ${action.role}. Ask an admin for it.`)
  let done: Done
  try {
    done = await action.run({ ...view, drawn: drawnInputOf(values) }, inputOf(values), id || view.id)
  } catch (error) {
    if (!(error instanceof TagbookError)) throw error
    const details = isFinal(error) ? issuesIn(error.details) : []
    const issues = details.map((issue) => ({ ...issue, reason: error.reason, advice: error.advice }))
    return show(
      c,
      page,
      { ...view, failure: { action: name, id, values, message: forPeople(error, issues), issues } },
      undefined,
      refusalFor(error, c).status,
    )
  }
  if (done.show) return show(c, page, view, done.show)
  if (done.notice) writeCookie(c, 'notice', done.notice, NOTICE_SECONDS)
  return c.redirect(done.go === undefined ? view.url.pathname + view.url.search : view.base + done.go, 303)
}
