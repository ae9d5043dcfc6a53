// A link and a session are each 256 random bits, of which only the hash is stored.

import { v7 as uuid } from 'uuid'
import { PROVIDERS } from '../../crm/settings/schemas'
import { LINK_MINUTES } from '../../directory/limits'
import { deleteSession, exchangeLink, insertToken, type NewToken } from '../../directory/users/access-repository'
import { insertUser } from '../../directory/users/repository'
import { grantTo } from '../../directory/users/rights-repository'
import type { NewSignInLink, SignInLink } from '../../directory/users/schemas'
import { type Letter, writeLetter } from '../../mail/letter'
import { liveMailer, post } from '../../mail/post'
import type { Storage } from '../../platform/db/storage'
import type { Bindings } from '../../platform/env'
import { TagbookError } from '../../platform/errors'
import { describeError, log } from '../../platform/log'
import { DAY_MS, isoTime } from '../../platform/schemas'
import { randomHex, sha256 } from '../../platform/text/bytes'
import { MAX_LINKS_AT_A_TIME, SESSION_DAYS } from './limits'

const LINK_MS = LINK_MINUTES * 60_000

async function mint(kind: NewToken['kind'], lifetimeMs: number): Promise<NewToken & { secret: string }> {
  const secret = randomHex(32)
  return { secret, hash: await sha256(secret), kind, expiresAt: Date.now() + lifetimeMs }
}

/** A workspace's own mail will not do for a link: its admins can read that, and the user may have rights elsewhere. */
export function canMailLinks({ MAIL_PROVIDER, MAIL_API_KEY, MAIL_FROM }: Bindings): boolean {
  return Boolean(PROVIDERS.some((name) => name === MAIL_PROVIDER) && MAIL_API_KEY && MAIL_FROM)
}

export async function createSignInLink(
  storage: Storage,
  { email, role, ...rights }: NewSignInLink,
): Promise<SignInLink> {
  const changes = [
    ...(role || rights.can_create_workspaces ? [insertUser(email, role)] : []),
    ...grantTo(email, rights),
  ]
  if (changes.length > 0) await storage.directory.write(changes)
  const link = await mint('link', LINK_MS)
  if (!(await insertToken(storage.directory, email, link))) {
    throw new TagbookError(
      'NOT_FOUND',
      'No active user with this address has a role anywhere. Invite them to a workspace, or give a role.',
    )
  }
  return { url: `${storage.publicUrl}/sign-in/${link.secret}`, expires_at: isoTime(link.expiresAt) }
}

export function mailSignInLink(storage: Storage, email: string, query: string): Promise<void> {
  const paragraphs = [
    `This link works once, for ${LINK_MINUTES} minutes. If you did not ask for it, ignore this message.`,
  ]
  return mailLink(storage, email, { subject: 'Sign in to Tagbook', paragraphs }, LINK_MS, query)
}

/** Does nothing for an unknown address, or for one that has had too many links. A failure is only logged. */
export async function mailLink(
  storage: Storage,
  to: string,
  letter: Omit<Letter, 'link'>,
  lifetimeMs: number,
  query: string,
): Promise<void> {
  const { env } = storage
  const warn = (error: object): void => log('warn', { message: 'A sign-in link was not sent', error })
  try {
    const [link, provider] = [await mint('link', lifetimeMs), PROVIDERS.find((name) => name === env.MAIL_PROVIDER)]
    if (!provider || !(await insertToken(storage.directory, to, link, MAX_LINKS_AT_A_TIME))) return
    const mailer = await liveMailer(
      env,
      provider,
      env.MAIL_API_KEY ?? '',
      { email: env.MAIL_FROM ?? '', name: 'Tagbook', replyTo: null },
      'instance',
    )
    const content = await writeLetter({
      ...letter,
      link: { label: 'Sign in', url: `${storage.publicUrl}/sign-in/${link.secret}${query}` },
    })
    const [outcome] = (await post(mailer, { id: uuid(), kind: 'notice', to, ...content })).outcomes
    if (outcome?.status !== 'sent') warn({ status: outcome?.status })
  } catch (error) {
    warn(describeError(error))
  }
}

/** Gives a new session's secret, unless the link is unknown, used or old. */
export async function signInByLink({ directory }: Storage, linkSecret: string): Promise<string | undefined> {
  const session = await mint('session', SESSION_DAYS * DAY_MS)
  return (await exchangeLink(directory, await sha256(linkSecret), session)) ? session.secret : undefined
}

/** For an address that someone else has vouched for. No account is made. */
export async function signInAs({ directory }: Storage, email: string): Promise<string | undefined> {
  const session = await mint('session', SESSION_DAYS * DAY_MS)
  return (await insertToken(directory, email, session)) ? session.secret : undefined
}

export async function signOut({ directory }: Storage, secret: string): Promise<void> {
  await deleteSession(directory, await sha256(secret))
}
