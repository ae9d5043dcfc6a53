// A page can have the browser remember one parameter of its URL, for each workspace.

import type { Context } from 'hono'
import type { AppEnv } from '../http/context'
import { readCookie, writeCookie } from '../http/cookies'
import { MAX_NAME_LENGTH } from '../platform/limits'
import { DAY_MS } from '../platform/schemas'

const WORKSPACES = 20
const YEAR_SECONDS = (365 * DAY_MS) / 1000

/** Keeps the value that the URL has, or else puts the one that was kept into the URL. */
export function rememberChoice(c: Context<AppEnv>, url: URL, parameter: string): void {
  const key = `${c.var.scope.workspaceId}.${parameter}`
  const kept = new URLSearchParams(readCookie(c, 'choices'))
  const [given, before] = [url.searchParams.get(parameter), kept.get(key)]
  if (given === null && before) url.searchParams.set(parameter, before)
  if (given === null || given.length > MAX_NAME_LENGTH) return
  const others = [...kept].filter(([name]) => name !== key).slice(1 - WORKSPACES)
  writeCookie(c, 'choices', String(new URLSearchParams([...others, [key, given]])), YEAR_SECONDS)
}
