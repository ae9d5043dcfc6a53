import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import type { Scope } from '../../book/scope'
import { type StoredSettings, settingsDocument } from '../../crm/settings/service'
import { describeError, log } from '../../platform/log'
import { type Letter, writeLetter } from '../letter'
import type { Outgoing } from '../mailer'
import { mailerOf, post } from '../post'

export type Notice = Letter & Pick<Outgoing, 'attachment'> & { to?: string }

/** Sends what `write` gives, by default to the workspace's own address. A failure is only logged. */
export async function notify(
  scope: Scope,
  write: (notices: StoredSettings['notices']) => Promise<Notice | undefined>,
): Promise<void> {
  const warn = (error: object): void =>
    log('warn', { workspace_id: scope.workspaceId, message: 'A notice was not sent', error })
  try {
    const { mail, notices } = await settingsDocument.read(scope)
    const notice = await write({ ...notices, url: scope.storage.publicUrl || notices.url })
    const to = notice?.to ?? notices.email
    if (!notice || !to) return
    const message = {
      id: uuid(),
      kind: 'notice' as const,
      to,
      attachment: notice.attachment,
      ...(await writeLetter(notice)),
    }
    const { outcomes, alongside } = await post(await mailerOf(scope, mail), message)
    if (alongside) await commit(scope, alongside)
    if (outcomes[0]?.status !== 'sent') warn({ status: outcomes[0]?.status })
  } catch (error) {
    warn(describeError(error))
  }
}
