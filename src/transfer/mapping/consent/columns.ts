import type { Row } from '../../read/table'
import { knownHeader } from '../headers'
import { isOwnFile } from '../sources'
import { CUSTOM, type Target } from '../targets'
import { verdictOf } from './cells'
import { type ConsentKind, consentKindOf } from './headers'

const TARGETS: Partial<Record<ConsentKind, Target>> = {
  refusal: 'is_unsubscribed',
  reason: 'unsubscribed_at',
  permission: 'is_subscribed',
  mail_status: 'status',
  status: 'status',
  lead_status: 'status',
  other: 'status',
}

const DOUBTED: Partial<Record<ConsentKind, ConsentKind>> = {
  refusal: 'maybe_refusal',
  reason: 'maybe_refusal',
  permission: 'maybe_permission',
}

export const isYesOrNo = (target: Target): boolean => target === 'is_unsubscribed' || target === 'is_subscribed'

/** For a header that no list has: the target that shows the user how the first rows will be read. */
export function consentTargetOf(headers: string[], index: number, sample: Row[]): Target | undefined {
  const kind = consentKindOf(headers[index] ?? '', headers)
  const telling = kind === 'other' || kind === 'status' ? ['refuses'] : ['refuses', 'allows']
  const tells = ({ cells }: Row): boolean => telling.includes(String(kind && verdictOf(kind, cells[index] ?? '')))
  return kind && sample.some(tells) ? TARGETS[kind] : undefined
}

/**
 * How a column that goes where it was suggested is read for consent. One that goes to a custom field is read too,
 * since its first refusal may lie far below the sample. Tagbook's own files say it all in `is_unsubscribed`, so there
 * a column that someone may have added only warns.
 */
export function watchedAs(header: string, target: Target, headers: string[]): ConsentKind | undefined {
  if (target === null) return undefined
  if (isOwnFile(headers))
    return target.startsWith(CUSTOM) ? DOUBTED[consentKindOf(header, headers) ?? 'other'] : undefined
  if (isYesOrNo(target)) return knownHeader(header) ? undefined : consentKindOf(header, headers)
  const mayTell = target.startsWith(CUSTOM) || ['status', 'unsubscribed_at', 'stage'].includes(target)
  return mayTell ? consentKindOf(header, headers) : undefined
}

/** For a column that is not watched: the user has chosen its target, or its header is a listed one. */
export function kindOfTarget(target: Target): ConsentKind | undefined {
  if (target === 'is_unsubscribed' || target === 'unsubscribed_at') return 'refusal'
  return target === 'is_subscribed' ? 'permission' : target === 'status' ? 'status' : undefined
}
