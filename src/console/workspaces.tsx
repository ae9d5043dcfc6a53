// The page outside any workspace that lists them, and creates one.

import { z } from '@hono/zod-openapi'
import type { Context } from 'hono'
import type { FC } from 'hono/jsx'
import { MAX_SEARCH_LENGTH } from '../crm/limits'
import type { SignedIn } from '../directory/users/access-repository'
import { hasRight } from '../directory/users/rights-repository'
import { readForm } from '../http/body'
import type { AppEnv } from '../http/context'
import { requireSameOrigin } from '../http/cookies'
import { refusalFor } from '../http/errors'
import { createOwnWorkspace, searchReachable } from '../operations/workspaces/by-users'
import { isFinal } from '../platform/errors'
import { Name } from '../platform/schemas'
import { parse } from './page'
import { respond } from './respond'
import { Lobby, SignOut } from './ui/frame'
import { Icon } from './ui/icon'
import { Empty } from './ui/parts'
import { forPeople, issuesIn, label } from './words'

type Refusal = { typed: string; problem: string }

export async function showWorkspaces(
  c: Context<AppEnv>,
  user: SignedIn,
  refusal?: Refusal,
  status = 200,
): Promise<Response> {
  const [{ storage }, { search = '', cursor }] = [c.var, c.req.query()]
  const [{ data, nextCursor }, mayCreate] = await Promise.all([
    searchReachable(storage, user.id, { search: search.slice(0, MAX_SEARCH_LENGTH), cursor }),
    hasRight(storage.directory, user.id, 'can_create_workspaces'),
  ])
  // For the picker of a workspace.
  if (c.req.header('Accept') === 'application/json')
    return c.json({ data, nextCursor }, 200, { 'Cache-Control': 'no-store' })
  const at = (position: string | null): string =>
    `/workspaces?${new URLSearchParams({ search, ...(position && { cursor: position }) })}`
  const body = (
    <Lobby title="Workspaces">
      {refusal && (
        <p id="problem" class="problem" role="alert">
          {refusal.problem}
        </p>
      )}
      {(search || cursor || data.length > 1) && (
        <form class="row workspace-search" action="/workspaces">
          <input
            type="search"
            name="search"
            value={search}
            aria-label="Find a workspace"
            placeholder="Find a workspace"
          />
          <button type="submit">
            <Icon name="search" /> Find
          </button>
        </form>
      )}
      {data.length > 0 ? (
        <ul class="workspaces">
          {data.map(({ id, name, role }) => (
            <li>
              <Icon name="workspace" />
              <a href={`/w/${id}`}>{name}</a> <small>{label(role)}</small>
            </li>
          ))}
        </ul>
      ) : (
        <Empty icon="workspace" title={search ? 'None has that in its name' : 'You have no workspace yet'}>
          {!search &&
            (mayCreate
              ? 'A workspace holds one group’s contacts. Create your first.'
              : `Ask an admin to invite ${user.email}.`)}
        </Empty>
      )}
      {(cursor || nextCursor) && (
        <p class="row">
          {cursor && (
            <a class="button" href={at(null)}>
              First page
            </a>
          )}
          {nextCursor && (
            <a class="button" href={at(nextCursor)}>
              Next page
            </a>
          )}
        </p>
      )}
      {mayCreate && <NewWorkspace refusal={refusal} isOpen={data.length === 0 && !search} />}
      <SignOut />
    </Lobby>
  )
  return respond(c, { title: 'Workspaces', body }, status)
}

const NewWorkspace: FC<{ refusal: Refusal | undefined; isOpen: boolean }> = ({ refusal, isOpen }) => (
  <details class="new-workspace" open={isOpen || refusal !== undefined}>
    <summary class="button primary">
      <Icon name="add" /> New workspace
    </summary>
    <form method="post" action="/workspaces" class="form">
      <div class="field">
        <label for="name">Name</label>
        <input
          id="name"
          name="name"
          value={refusal?.typed}
          required
          autocomplete="off"
          autofocus={refusal !== undefined}
          aria-describedby={refusal ? 'problem about' : 'about'}
        />
        <small id="about">It starts empty, with you as its admin. It shares no contacts with other workspaces.</small>
      </div>
      <button type="submit" class="primary">
        Create
      </button>
    </form>
  </details>
)

export async function submitWorkspace(c: Context<AppEnv>, user: SignedIn): Promise<Response> {
  requireSameOrigin(c)
  const typed = String((await readForm(c)).get('name') ?? '')
  try {
    const { name } = parse(z.object({ name: Name }), { name: typed })
    return c.redirect(`/w/${(await createOwnWorkspace(c.var.storage, user, name)).id}`, 303)
  } catch (error) {
    if (!isFinal(error)) throw error
    return showWorkspaces(
      c,
      user,
      { typed, problem: forPeople(error, issuesIn(error.details)) },
      refusalFor(error, c).status,
    )
  }
}
