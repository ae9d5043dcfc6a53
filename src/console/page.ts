// A page is a path, what it shows, and the actions of its forms. An action names the role that it needs: the
// server checks that, and a form is only drawn for those who have it.
import { type Child, createContext, useContext } from 'hono/jsx'
import type { z } from 'zod'
import type { Scope } from '../book/scope'
import { hasRole, type Role } from '../directory/keys/schemas'
import type { Reachable } from '../operations/people/service'
import { type Issue, invalid } from '../platform/errors'
import { issuesOf } from '../platform/schemas'
import type { Asset } from './assets'

/** A form that was refused, with what had been typed into it. */
export type Failure = { action: string; id: string; values: FormData; message: string; issues: Issue[] }

export type View = {
  scope: Scope
  role: Role
  /** Those that the user can open, this one first. */
  workspaces: Reachable[]
  enter: (workspaceId: string, needed: Role) => Promise<Scope>
  url: URL
  /** The path of the workspace's pages. */
  base: string
  /** The `:id` in the page's path. */
  id: string
  actions: Record<string, Action>
  /** While an action runs: what the fields that it changes had been drawn with. */
  drawn?: Record<string, unknown>
  failure?: Failure | undefined
}

/** `show` is for a secret, which is drawn once and never stored for the next request. */
export type Done = { notice?: string; go?: string; show?: Child }

/** `id` is that of the form's row, or else of the page. */
export type Action = { role: Role; run: (view: View, input: unknown, id: string) => Promise<Done> }

export type Screen = { title: string; body: Child; tools?: Child; script?: Asset | undefined; isFull?: boolean }

export type Page = {
  path: string
  role?: Role
  /** A parameter of its URL, which keeps its last value in this browser. */
  remembers?: string
  actions?: Record<string, Action>
  render: (view: View) => Promise<Screen>
}

/** `done` says what follows, from what `run` has returned. */
export function action<Input, Result>(
  role: Role,
  schema: z.ZodType<Input>,
  run: (scope: Scope, input: Input, id: string, view: View) => Promise<Result>,
  done: string | ((result: NoInfer<Result>) => Done),
): Action {
  return {
    role,
    async run(view, input, id) {
      const result = await run(view.scope, parse(schema, input), id, view)
      return typeof done === 'string' ? { notice: done } : done(result)
    },
  }
}

/** One whose form has no fields. */
export function command(
  role: Role,
  run: (scope: Scope, id: string) => Promise<unknown>,
  notice: string,
  go?: string,
): Action {
  return {
    role,
    async run({ scope }, _, id) {
      await run(scope, id)
      return { notice, go }
    },
  }
}

export function parse<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const { success, data, error } = schema.safeParse(input)
  if (!success) throw invalid(issuesOf(error))
  return data
}

/** The page of a list that the URL asks for. */
export function pageIn({ url }: View, limit = 50): { limit: number; cursor: string | undefined; total: boolean } {
  return { limit, cursor: url.searchParams.get('cursor') || undefined, total: true }
}

export const ALL = { limit: 500, total: false }

export const ViewContext = createContext<View | undefined>(undefined)

export function useView(): View {
  const view = useContext(ViewContext)
  if (!view) throw new Error('Not within a page')
  return view
}

export function may({ role, actions }: View, name: string): boolean {
  return hasRole(role, actions[name]?.role ?? 'admin')
}
