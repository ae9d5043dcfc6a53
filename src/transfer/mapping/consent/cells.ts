// What a cell says about consent to mail. An opt-out is for good, so a word counts only in a column where it is plain.

import { asText } from '../../../crm/fields/conversion/text'
import { yesOrNo } from '../../../crm/fields/conversion/yes-no'
import { plainHeader, wordsIn } from '../headers'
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
const UNSURE =
  anyOf(`(not|non|never)subscribed nonsubscriber nonmarket(ing(contact)?|able)  unconfirmed unactivated inactive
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

// What may follow a refusal in a status without changing its meaning, as in `Unsubscribed by admin on 1 May`.
const CIRCUMSTANCE =
  anyOf(`\\d+ by via from on at since am vom le el il op all the an? admin(istrator)? user contact self manually link
  e mails? email newsletter list hard permanent(ly)? spam complaint t z`)

const LONGEST_ANSWER = 40

export function verdictOf(kind: ConsentKind, cell: unknown): Verdict {
  const text = asText(cell).trim()
  const isStatus = kind === 'status' || kind === 'mail_status' || kind === 'lead_status' || kind === 'permission'
  return ofWhole(kind, text) ?? (isStatus ? ofPhrase(kind, text) : undefined)
}

/** PostgreSQL writes t and f. */
const answerIn = (text: string): boolean | undefined =>
  yesOrNo(text) ?? (text === 't' || (text === 'f' ? false : undefined))

/** A status of several words, of which up to three in a row are a refusal. */
function ofPhrase(kind: ConsentKind, text: string): Verdict {
  const words = wordsIn(text.slice(0, 3 * LONGEST_ANSWER))
  if (words.length < 2 || NOTHING.test(words.join(''))) return undefined
  for (let start = 0; start < words.length; start++) {
    for (let end = Math.min(start + 3, words.length); end > start; end--) {
      const verdict = ofWhole(kind === 'lead_status' ? kind : 'status', words.slice(start, end).join(''))
      if (verdict === 'refuses')
        return [...words.slice(0, start), ...words.slice(end)].every((word) => CIRCUMSTANCE.test(word))
          ? verdict
          : 'doubtful'
    }
  }
  return undefined
}

function ofWhole(kind: ConsentKind, text: string): Verdict {
  if (kind === 'reason' && PASSING.test(text)) return 'doubtful'
  if (text.length > LONGEST_ANSWER) return { reason: 'refuses' as const, refusal: 'doubtful' as const }[String(kind)]
  const word = plainHeader(text)
  if (IN_ANY_COLUMN.test(word)) return kind === 'maybe_refusal' || kind === 'maybe_permission' ? 'doubtful' : 'refuses'
  switch (kind) {
    case 'other':
      return IN_A_STATUS.test(word) ? 'doubtful' : undefined
    case 'about_mail':
      return IN_A_STATUS.test(word) || yesOrNo(text) !== undefined ? 'doubtful' : undefined
    case 'lead_status':
      return SALES_TALK.test(word) ? 'doubtful' : ofStatus(word, false) === 'refuses' ? 'refuses' : undefined
    case 'status':
    case 'mail_status':
      return ofStatus(word, kind === 'mail_status')
    case 'permission': {
      const answer = answerIn(text) ?? (/^(out|不可|拒否)$/.test(word) ? false : undefined)
      return answer === undefined ? ofStatus(word, true) : answer ? 'allows' : 'refuses'
    }
    case 'maybe_permission':
      return verdictOf('permission', text) === 'refuses' ? 'doubtful' : undefined
    case 'maybe_refusal':
      return [undefined, 'allows'].includes(verdictOf('refusal', text)) ? undefined : 'doubtful'
    default: {
      const answer = answerIn(text) ?? (WILLING.test(word) ? false : undefined)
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
