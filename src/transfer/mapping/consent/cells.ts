// What a cell says about consent to mail. An opt-out is for good, so a word counts only in a column where it is plain.
import { asText } from '../../../crm/fields/conversion/text'
import { yesOrNo } from '../../../crm/fields/conversion/yes-no'
import { plainHeader } from '../headers'
import type { ConsentKind } from './headers'

export type Verdict = 'refuses' | 'allows' | 'doubtful' | undefined

const anyOf = (list: string): RegExp => new RegExp(`^(${list.trim().split(/\s+/).join('|')})$`)

const IN_ANY_COLUMN =
  anyOf(`unsubscribed(from(all)?(emails?)?)? donot(email|contact) emailoptout optedoutofemail hardbounced?
  (spam|abuse)(complaint|report(ed)?) (marked|reported)(as)?spam onhold(bounce|optout) desabonnee? disiscritt[oa]
  desuscrit[oa] descadastrad[oa] nepascontacter nocontactar noncontattare nichtkontaktieren отписа(н|на|лся|лась)
  配信(停止|拒否|解除) 已?退[订訂] 수신거부`)

const IN_A_STATUS =
  anyOf(`unsub(scribe|bed)? (block|black)listed cleaned bounced? bouncing complained complaint opt(ed)?out
  unreachable undeliverable suppressed spam(my)? junk donot(mail|send) noemails? abgemeldet ausgetragen abbestellt unzustellbar
  desinscrite? dad[oa]debaja rebotado afgemeld uitgeschreven wypisan[ya] avregistrerad afmeldt frameldt avmeldt odhlasen[oa]?
  leiratkozott dezabonat`)

const IN_A_MAIL_STATUS =
  anyOf(`cancell?ed removed blocked invalid bad held disabled revoked withdrawn declined denied refused
  rejected noconsent gesperrt widerrufen abgelehnt refuse baja cancelad[oa]`)

// Not mailed by the other product, but perhaps only for now, or never asked.
const UNSURE = anyOf(`(not|non|never)subscribed nonsubscriber nonmarketing(contact)? unconfirmed unactivated inactive
  (pending|awaiting)confirmation transactional soft(bounced?)? (temporary|on)hold paused archived deleted dnc`)

// Of a lead, these need not be about mail.
const SALES_TALK = anyOf('unreachable junk spam(my)? complaint cleaned')

const WILLING = anyOf('subscribed active enabled opt(ed)?in')

// What databases write for never.
const NOTHING = anyOf(
  'null nil none na nan never undefined unknown notset 0* not(bounced|suppressed|unsubscribed) ok valid',
)

// Why a mail has bounced that may arrive next time.
const PASSING = /soft|transient|temporar|mailbox.?(is.)?full|quota|out.of.office/i

const LONGEST_ANSWER = 40

export function verdictOf(kind: ConsentKind, cell: unknown): Verdict {
  const text = asText(cell).trim()
  if (kind === 'reason' && PASSING.test(text)) return 'doubtful'
  if (text.length > LONGEST_ANSWER) return { reason: 'refuses' as const, refusal: 'doubtful' as const }[String(kind)]
  const word = plainHeader(text)
  if (IN_ANY_COLUMN.test(word)) return kind === 'maybe_refusal' || kind === 'maybe_permission' ? 'doubtful' : 'refuses'
  switch (kind) {
    case 'other':
      return IN_A_STATUS.test(word) ? 'doubtful' : undefined
    case 'lead_status':
      return SALES_TALK.test(word) ? 'doubtful' : ofStatus(word, false) === 'refuses' ? 'refuses' : undefined
    case 'status':
    case 'mail_status':
      return ofStatus(word, kind === 'mail_status')
    case 'permission': {
      const answer = yesOrNo(text)
      return answer === undefined ? ofStatus(word, true) : answer ? 'allows' : 'refuses'
    }
    case 'maybe_permission':
      return verdictOf('permission', cell) === 'refuses' ? 'doubtful' : undefined
    case 'maybe_refusal':
      return [undefined, 'allows'].includes(verdictOf('refusal', cell)) ? undefined : 'doubtful'
    default: {
      const answer = yesOrNo(text) ?? (WILLING.test(word) ? false : undefined)
      if (answer !== undefined) return answer ? 'refuses' : 'allows'
      if (NOTHING.test(word)) return undefined
      if (UNSURE.test(word)) return 'doubtful'
      const isPlain = kind === 'reason' || /[1-9]|^(hard|permanent)$/.test(word) || ofStatus(word, true) === 'refuses'
      return isPlain ? 'refuses' : 'doubtful'
    }
  }
}

function ofStatus(word: string, isAboutMail: boolean): Verdict {
  if (IN_A_STATUS.test(word)) return 'refuses'
  if (IN_A_MAIL_STATUS.test(word)) return isAboutMail ? 'refuses' : 'doubtful'
  if (UNSURE.test(word)) return 'doubtful'
  return WILLING.test(word) ? 'allows' : undefined
}

/** Notes and tags are free text, which can only give cause for a warning. */
export function mentionsRefusal(cell: unknown): boolean {
  return /unsubscribed|opted.out|(do.not|don.t).(e.?mail|contact)|no.more.e.?mails|keine.e.?mails|ne.pas.contacter/i.test(
    asText(cell),
  )
}
