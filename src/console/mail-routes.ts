// Messages for the console's frames, and the answers with which the editor follows what is typed.

import type { Context } from 'hono'
import { Hono } from 'hono'
import { authorize } from '../http/auth'
import { readForm } from '../http/body'
import type { AppEnv } from '../http/context'
import { previewSample } from '../mail/campaigns/preview'
import { asDocument } from '../mail/markdown'
import { getSandboxMessage } from '../mail/sandbox/service'
import { isFinal } from '../platform/errors'
import { inputOf } from './form-values'
import { previewUnsaved } from './live-preview'
import { countUnsaved } from './pages/campaign/audience-count'
import { respondWithMail } from './respond'
import { forPeople, issuesIn } from './words'

/** Half-typed input is usual here, so what is wrong with it is an answer, and no failed request. */
export type Following<Answer> = Answer | { problem: string }

function following<Answer extends object>(
  answer: (scope: AppEnv['Variables']['scope'], input: Record<string, unknown>) => Promise<Answer>,
): (c: Context<AppEnv>) => Promise<Response> {
  return async (c) => {
    try {
      return c.json<object>(await answer(c.var.scope, inputOf(await readForm(c))))
    } catch (error) {
      if (!isFinal(error)) throw error
      return c.json({ problem: forPeople(error, issuesIn(error.details)) })
    }
  }
}

export const mailRoutes = new Hono<AppEnv>()
  .get('/sandbox/:id/html', authorize('member'), async (c) =>
    respondWithMail(c, (await getSandboxMessage(c.var.scope, c.req.param('id'))).html),
  )
  .get('/campaigns/:id/html', authorize('viewer'), async (c) =>
    respondWithMail(
      c,
      (await previewSample(c.var.scope, c.req.param('id'), c.req.query('contact_id') || undefined)).html,
    ),
  )
  .get('/mail/frame', authorize('viewer'), (c) => respondWithMail(c, asDocument(''), { isFilledByPage: true }))
  .post('/mail/preview', authorize('viewer'), following(previewUnsaved))
  .post('/mail/audience', authorize('viewer'), following(countUnsaved))
