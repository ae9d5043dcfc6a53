// What a header says about consent to mail. Products combine a few phrases with many fillers, so a header counts as
// plain where it has one phrase and no word that could make it mean something else, as `Photo opt-out` has.
import { ERROR_COLUMNS } from '../../../platform/files/spreadsheet'
import { knownHeader, wordsIn } from '../headers'

/**
 * How a column's cells are read. A yes or a date opts out in a `refusal`, any text in a `reason`, and a no in a
 * `permission`. The `maybe_` kinds only warn, and `about_mail` warns of any yes or no. The others go by their words: `mail_status` trusts the most, `other` the fewest.
 */
export type ConsentKind =
  | 'refusal'
  | 'reason'
  | 'permission'
  | 'maybe_refusal'
  | 'maybe_permission'
  | 'mail_status'
  | 'status'
  | 'lead_status'
  | 'about_mail'
  | 'other'

/** Matches whole words, with or without the spaces within a phrase. Chinese and Japanese have no spaces to go by. */
function phrases(list: string): RegExp {
  const all = list.split(',').map((phrase) => phrase.trim().normalize('NFC').replaceAll(' ', ' ?'))
  const bounded = all.map((phrase) => (/[\u3040-\u9fff]/.test(phrase) ? phrase : `(?<![^ ])${phrase}(?![^ ])`))
  return new RegExp(bounded.join('|'), 'g')
}

const REFUSAL =
  phrases(`un subscribe[ds]?, unsub(bed|s|scription)?, not subscribed, opt(ed)? outs?, (block|black) list(ed)?,
  (do not|don t|never) (e mail|contact|send|market|solicit), no contact,  no (bulk |mass )?(e mails?|newsletters?|marketing|mailings?),
  suppress(ed|ions?)?, (hard )?bounce[ds]?, complained, (spam|abuse) (complaints?|report(ed|s)?), (marked|reported) (as )?spam,
  undeliverable, abgemeldet, ausgetragen, abbestellt, werbe(sperre|verbot|widerspruch), keine? (werbung|e mails?|newsletter),
  nicht (kontaktieren|anschreiben), unzustellbar, desabonn(ee?s?|ement), desinscri(te?s?|ption), ne pas (contacter|envoyer),
  pas d(e)? (e mails?|newsletter), dad[oa] de baja, desuscrit[oa], no (contactar|enviar), rebotado, disiscri(tt[oa]|zione),
  non (contattare|inviare), descadastrad[oa], nao (contatar|contactar|enviar), afgemeld, uitgeschreven, niet (e )?mailen,
  geen (e mails?|nieuwsbrief), wypisan[ya], avregistrerad, avprenumererad, afmeldt, frameldt, avmeldt, odhlasen[oa]?,
  leiratkozott, dezabonat, отписа(н|на|лся|лась), відписа(ний|вся), 配信(停止|拒否|解除), 退[订訂], 取消(订阅|訂閱), 수신 거부,
  remove from (the )?(mailing )?list, cancelou (a )?inscricao, отказ от рассылки, abonelikten c[ıi]kt[ıi]`)

// These refuse mail only in a header that also names mail.
const MAIL_REFUSAL = phrases(`disabled, invalid, bad, blocked, quarantined?, on hold, unreachable, paused, stop(ped)?,
  complaints?, spam, abmeldung, abmeldedatum, gesperrt, ungultig, invalide, refus, baja, invalido, afmelding, rezygnacja,
  excluded?, removed?, refused?s?, declined?, (consent )?(withdrawn|revoked), marked, widerrufen, no desea( recibir)?`)

const PERMISSION = phrases(`opt(ed)? in, subscribed?, accepts? (e mail )?marketing, (e )?mailable, contactable,
  (can|may|ok to|okay to|allows?) (be )?(bulk )?(e mail(ed|s)?|contact(ed)?), (receives?|wants?|send) (marketing )?e mails?,
  news letters?, mailing list, abonniert, werbeeinwilligung, abonnee?, infolettre, suscrit[oa], boletin, geabonneerd,
  nieuwsbrief, nyhetsbrev, nyhedsbrev, uutiskirje, hirlevel, рассылка, メルマガ, 수신 동의,
  (accepte|recoit) (les )?(e mails?|courriels?), (recebe|recibe) (e mails?|correos?), iscritt[oa], メール配信`)

const IN_OR_OUT = phrases('opt in (or )?(opt )?out')

const MAIL_PERMISSION =
  phrases(`consent(ed|s)?, permission, allowed, enabled, einwilligung, zustimmung, erlaubt, consentement,
  consentimi?ento, acepta, consenso, aceita, toestemming, zgoda, samtycke, samtykke, souhlas, согласие`)

const MAIL =
  phrases(`e mails?, e mail address, e mailings?, mailings?, news letters?, marketing, subscribers?, deliverability,
  courriels?, correos?( electronico)?, boletin, nieuwsbrief, werbung, marketingow[aey], e post, рассылк[аиу], メール, 邮件`)

const OTHER_CHANNEL =
  phrases(`sms, mms, texts?, texting, calls?, (tele)?phone, mobile, cell, fax, post(al)?, direct mail,
  whats app, push, telefon[oe]?, anruf, trade, share, track(ing)?, cookies?`)

const NOT_AN_ANSWER = phrases('url, link, token, id, code, ip, rate, source, method, campaign, page')
const STATUS = phrases('status, state, type, stage, preferences?, statut, etat, estado, stato, статус')
const LEAD = phrases('lead, contact, customer, member, life cycle, stage, type')
const WHEN = phrases('at, date, time(stamps?)?, since, am, datum, le, fecha, data, 日時?')
const WHY = phrases('reasons?, type, suppressions?, grund, motif, motivo, raison, reden')
const FILLER =
  phrases(`is, has, was, user, contact, person, all, any, from, of, to, for, on, the, global(ly)?, bulk, flag,
  hs, can 2, primary, address, mails?, list, communications?, subscriptions?, y n, yes no, c, enum, vom, von, fur, de, del, des,
  du, la, a, al, van, voor, na, на, от, as, les, alla, erwunscht, フラグ`)
// With these, a yes or no beside a word for mail is about something else.
const MAIL_FACT =
  phrases(`has, verified, confirmed, valid(ated)?, sent, opened, opens, clicked, clicks, received, delivered,
  count, number, total, primary, preferred, type, format, html`)

// One bounce among many mails may have been a full mailbox.
const BOUNCE_COUNT = /^(?!.*hard).*(bounces|mails bounced)/

/** Undefined for a column about another channel than email. */
export function consentKindOf(header: string, headers: string[]): ConsentKind | undefined {
  const words = wordsIn(header).join(' ')
  const has = (pattern: RegExp): boolean => words.search(pattern) >= 0
  const isOnly = (...patterns: RegExp[]): boolean =>
    [...patterns, MAIL, STATUS, FILLER].reduce((rest, pattern) => rest.replace(pattern, ' '), words).trim() === ''
  const known = knownHeader(header)?.field
  if (known === 'is_unsubscribed' || known === 'unsubscribed_at') return 'refusal'
  if (known === 'is_subscribed' || (has(IN_OR_OUT) && isOnly(IN_OR_OUT))) return 'permission'
  const namesMail = has(MAIL)
  if (has(OTHER_CHANNEL) && !has(/\be ?mail|\be ?post/)) return undefined
  // CiviCRM's is about letters, and stands beside `Do not email`.
  if (/^do ?not ?mail$/.test(words))
    return headers.some((other) => /do.?not.?e.?mail/i.test(other)) ? undefined : 'maybe_refusal'
  if (has(NOT_AN_ANSWER)) return 'other'
  if (has(REFUSAL) || (namesMail && has(MAIL_REFUSAL))) {
    const numbered = headers.some((other) => /^e.?mail.?2$/i.test(other)) ? [] : [/\b1\b/g]
    if (BOUNCE_COUNT.test(words) || !isOnly(REFUSAL, MAIL_REFUSAL, WHEN, WHY, ...numbered)) return 'maybe_refusal'
    return has(WHY) ? 'reason' : 'refusal'
  }
  if (has(PERMISSION) || has(MAIL_PERMISSION)) {
    if (has(WHEN) && !has(/\bat\b.+/)) return 'other'
    return (has(PERMISSION) || namesMail) && isOnly(PERMISSION, MAIL_PERMISSION) ? 'permission' : 'maybe_permission'
  }
  if (/^(on hold|dnc|spam|blocked|baja)$/.test(words)) return 'maybe_refusal'
  if (/^e ?mail (marketing|subscription)$|^marketing e ?mails?$/.test(words)) return 'permission'
  if (words === 'marketing') return 'maybe_permission'
  if (!has(STATUS) || !isOnly(LEAD)) return namesMail && !has(MAIL_FACT) ? 'about_mail' : 'other'
  if (namesMail || isKit(headers)) return 'mail_status'
  return has(LEAD) ? 'lead_status' : 'status'
}

/** For a file's name, such as `members_unsubscribed.csv`. */
export function namesRefusal(name: string): boolean {
  const words = wordsIn(name).join(' ')
  return words.search(REFUSAL) >= 0 || /\bcleaned (members|segment)/.test(words)
}

/** Kit calls those who have unsubscribed `cancelled`, which in another file's status may be a membership. */
function isKit(headers: string[]): boolean {
  const own = headers.filter((header) => !ERROR_COLUMNS.includes(header))
  return own.join().toLowerCase().startsWith('first_name,email,created_at,status')
}
