// An enrolment as the API shows it, with the reason for all that did not happen.

import { WHY_NOT } from '../../mail/messages/service'
import { isoTime } from '../../platform/schemas'
import { END, stepIdOf } from '../definition'
import { MAX_LOOP_DEPTH } from '../limits'
import type { Outlined } from '../repository'
import { dueAt } from '../steps/waits'
import type { EnrolmentRow } from '../tables'
import type { History } from './history'
import { historyKey } from './history'
import type { StoredEnrolment } from './repository'
import type { Enrolment, Happening } from './schemas'

const SKIPPED: Record<string, string> = {
  condition: "The step's condition was not met.",
  switched_off: 'The other automation was switched off.',
  not_a_member: 'The person to notify is no longer a member.',
  known: 'The other workspace has this contact already.',
  address_changed: 'The address changed just as the mail was to leave.',
  ...Object.fromEntries(Object.entries(WHY_NOT).map(([reason, words]) => [reason, `This contact ${words}.`])),
}

const EXITED: Record<NonNullable<EnrolmentRow['reason']>, string> = {
  exit_condition: 'The contact met the exit condition.',
  by_hand: 'Someone took the contact out.',
  loop: `It was stopped as a loop: ${MAX_LOOP_DEPTH} automations in a row had set each other off for this contact.`,
  merged: 'The contact was merged with one that had come further in this automation.',
}

/** `setback` is why the workspace's mail is waiting, if it is. */
export type Surroundings = { automations: Outlined[]; zone: string; setback: string | undefined }

export function presentEnrolment(row: StoredEnrolment, { automations, zone, setback }: Surroundings): Enrolment {
  const { automation_id, contact_id, status, step, since, reason } = row
  const automation = automations.find(({ id }) => id === automation_id)
  const [wait, isActive] = [new Map(automation?.outline.places).get(step) ?? null, status === 'active']
  const [history, mails]: [History, Mails] = [JSON.parse(row.history), JSON.parse(row.mails)]
  return {
    automation_id,
    contact_id,
    status,
    step_id: step === END ? null : stepIdOf(step),
    due_at: isActive && automation?.is_enabled ? isoTime(dueAt(wait, since, zone)) : null,
    entered_at: isoTime(row.entered_at),
    entered_by: row.entered_by,
    ended_at: isActive ? null : isoTime(since),
    exit_reason: reason,
    explanation: reason ? EXITED[reason] : (isActive && automation?.outline.mailKeys.includes(step) && setback) || null,
    history: Object.entries(history).map(([key, entry]) => happening(key.slice(historyKey('').length), entry, mails)),
  }
}

type Mails = Record<string, [status: string, failure: string | null]>

function happening(step_id: string, [time, noted, given]: History[string], mails: Mails): Happening {
  const detail = given ?? null
  const [state, failure] = noted === 'mail' ? (mails[detail ?? ''] ?? ['unknown', null]) : [noted, detail]
  const outcome = (['skipped', 'failed', 'sending', 'unknown'] as const).find((each) => each === state) ?? 'done'
  const reason = outcome === 'skipped' ? failure : null
  return {
    ...{ step_id, at: isoTime(time), outcome, reason },
    explanation: reason ? (SKIPPED[reason] ?? null) : failure,
    message_id: noted === 'mail' ? detail : null,
  }
}
