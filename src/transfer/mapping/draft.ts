// One row on its way to a contact. No filled cell is lost: what a field has no room for becomes a custom field.

import type { FieldType, Layout } from '../../book/definitions'
import { MAX_OTHER_EMAILS } from '../../crm/contacts/limits'
import { isOtherPerson } from '../../crm/contacts/names'
import { findStage } from '../../crm/fields/built-in'
import { convert, type Spelling } from '../../crm/fields/conversion/convert'
import { GOOGLE_JOIN } from '../../crm/fields/conversion/lists'
import { invalid } from '../../platform/errors'
import { JSON_MARK } from '../../platform/files/spreadsheet'
import { foldForSearch } from '../../platform/text/fold'
import { parseJson, parseObject } from '../../platform/text/json'
import { type Address, readAddresses } from './addresses'
import { asText, splitName, splitTags } from './cells'
import { mentionsRefusal, verdictOf } from './consent/cells'
import { isYesOrNo, kindOfTarget } from './consent/columns'
import { objectIn, verdictWithin } from './consent/nested'
import { undamaged } from './damage'
import { freeName } from './free-name'
import { bestPhone, type Phone } from './phones'
import { type Column, definedField } from './plan'
import type { Source } from './sources'
import { CUSTOM, isSingle, type SingleField } from './targets'

/** What the user should know of a cell. `name` is its column's header, or the stage that it names. */
export type Notice = { code: 'damaged_value' | 'unknown_stage' | 'doubtful_opt_out' | 'unmapped_opt_out'; name: string }

/** What is the same for all rows of a file. With `isOwn`, any object in a cell is one that Tagbook has written. */
export type Reading = { source: Source | null; commasInNames: number[]; layout: Layout; isOwn: boolean }

type Fields = Partial<Record<SingleField, string>> & {
  other_emails?: string[]
  is_unsubscribed?: boolean
  stage?: string
}

export class Draft {
  readonly fields: Fields = {}
  readonly custom = new Map<string, unknown>()
  readonly tags: unknown[] = []
  readonly notices: Notice[] = []
  /** The targets whose cell was damaged. They are not blank, though they get no value. */
  readonly damaged: string[] = []
  private readonly phones: (Phone & { spare: string })[] = []
  /** The name that stood before the address. */
  private shownName: string | undefined

  constructor(private readonly reading: Reading) {}

  /** `label` is the cell that says what kind of phone this is. A cell that `isExact` has not been through a spreadsheet. */
  put(column: Column, cell: unknown, label: string, isExact: boolean): void {
    const { target, consent } = column
    const value = isExact ? cell : this.mended(column, cell)
    if (value === undefined) return
    this.watch(column, value)
    if (target === 'name') this.putName(column, asText(value))
    else if (target === 'email') this.putEmail(column, asText(value))
    else if (target === 'other_emails') this.putOtherEmails(column, value)
    else if (target === 'phone') this.putPhone(column, asText(value), label)
    else if (isSingle(target)) this.putSingle(column, target, asText(value))
    else if (target === 'tags') this.putTags(column, value)
    else if (target === 'stage') this.putStage(column, asText(value))
    else if (target === 'custom_fields') this.putObject(column, value)
    else if (target.startsWith(CUSTOM))
      this.keep(target.slice(CUSTOM.length), this.converted(target, this.customValue(column, value), column.spelling))
    else if (consent) this.keep(column.spare, value)
    else this.putConsent(column, value)
  }

  /** Decides what depends on all the columns. */
  finish(): void {
    const { fields, phones, shownName } = this
    const phone = bestPhone(phones)
    if (phone) fields.phone = phone.number
    const others = phones.filter(({ number }) => number !== phone?.number)
    for (const [spare, own] of others.length > 0 ? Map.groupBy(others, ({ spare }) => spare) : [])
      this.keep(spare, own.map(({ number }) => number).join(GOOGLE_JOIN))
    if (!fields.email && fields.other_emails) fields.email = fields.other_emails.shift()
    if (shownName && fields.first_name === undefined && fields.last_name === undefined) this.setName(shownName)
  }

  /** A damaged value must not replace a good one, so it is kept under a key of its own. */
  private mended({ header, target, spare }: Column, cell: unknown): unknown {
    if (typeof cell !== 'string' || !/^[#\d+E-]/.test(cell)) return cell
    if (target === 'email' || !(isSingle(target) || target.startsWith(CUSTOM))) return cell
    const type: FieldType | 'phone' =
      target === 'phone' ? target : (definedField(this.reading.layout, target)?.type ?? 'text')
    const text = undamaged(cell, type)
    if (text !== undefined) return text
    this.keep(`${spare}_damaged`, cell)
    this.damaged.push(target)
    this.notices.push({ code: 'damaged_value', name: header })
    return undefined
  }

  private watch({ header, target, consent }: Column, value: unknown): void {
    const isRemark = (target === 'notes' || target === 'tags') && this.reading.source !== 'tagbook'
    const isOfObjects = consent !== undefined || target === 'custom_fields'
    const object = isOfObjects && !this.reading.isOwn && objectIn(value)
    const verdict = object
      ? verdictWithin(target === 'custom_fields' ? '' : header, object)
      : consent
        ? verdictOf(consent, value)
        : isRemark && mentionsRefusal(value) && 'doubtful'
    if (verdict === 'doubtful') this.notices.push({ code: 'doubtful_opt_out', name: header })
    if (verdict !== 'refuses') return
    this.fields.is_unsubscribed = true
    if (!kindOfTarget(target)) this.notices.push({ code: 'unmapped_opt_out', name: header })
  }

  /** Where another column has taken the key, the value gets a numbered one. */
  private keep(wanted: string, value: unknown): void {
    const isTaken = (key: string): boolean => this.custom.has(key) && this.custom.get(key) !== value
    this.custom.set(freeName(wanted, '_', isTaken), value)
  }

  private putSingle({ spare }: Column, field: SingleField, text: string): void {
    this.fields[field] ??= text
    if (text !== this.fields[field]) this.keep(spare, text)
  }

  private putPhone({ spare }: Column, text: string, label: string): void {
    const numbers = this.reading.source === 'google' ? text.split(GOOGLE_JOIN) : [text]
    for (const number of numbers) this.phones.push({ number, label, spare })
  }

  /** A further column is also kept as a custom field, which tells the work address from the private one. */
  private putEmail({ spare }: Column, text: string): void {
    const { fields } = this
    // Nearly every cell is one plain address, which the upsert checks.
    const [first, ...others]: Address[] = /^[^\s,;|<([:]*$/.test(text) && !fields.email ? [] : readAddresses(text)
    if (fields.email) {
      this.addAddresses(first ? [first, ...others] : [])
      if (text !== fields.email) this.keep(spare, text)
      return
    }
    fields.email = first?.email ?? text
    this.shownName = first?.name
    const areAllAdded = this.addAddresses(others)
    if (!areAllAdded) this.keep(spare, text)
    else if (this.reading.source === 'google' && others.length > 0)
      this.keep(spare, others.map(({ email }) => email).join(GOOGLE_JOIN))
  }

  private putOtherEmails({ spare }: Column, value: unknown): void {
    const text = asText(value)
    const addresses = readAddresses(text)
    if (text !== '[]' && (!this.addAddresses(addresses) || addresses.length === 0)) this.keep(spare, value)
  }

  /** Says whether it has taken them all. In `Ana <a@x.io>, Bo <b@x.io>`, the second is not Ana's. */
  private addAddresses(addresses: Address[]): boolean {
    const { fields, shownName } = this
    const named = (name: string | undefined): { first_name?: string } =>
      name ? { first_name: splitName(name)[0] } : {}
    const left = addresses.filter(({ email, name }) => {
      if (email === fields.email?.toLowerCase() || fields.other_emails?.includes(email)) return false
      if (isOtherPerson(named(shownName), named(name)) || fields.other_emails?.length === MAX_OTHER_EMAILS) return true
      fields.other_emails = [...(fields.other_emails ?? []), email]
      return false
    })
    return left.length === 0
  }

  private setName(name: string): void {
    const [first, last] = splitName(name)
    Object.assign(this.fields, { first_name: first }, last && { last_name: last })
  }

  private putName({ spare }: Column, name: string): void {
    const { first_name, last_name } = this.fields
    if (first_name === undefined && last_name === undefined) {
      this.setName(name)
      return
    }
    const letters = (text: string): string => [...foldForSearch(text).replace(/[\s,]/g, '')].sort().join('')
    if (letters(name) !== letters(`${first_name ?? ''}${last_name ?? ''}`)) this.keep(spare, name)
  }

  /** A stage that this workspace lacks is kept as a custom field, so that an export fits any workspace. */
  private putStage({ spare }: Column, name: string): void {
    if (findStage(this.reading.layout.stages, name)) this.fields.stage ??= name
    else {
      this.keep(spare, name)
      this.notices.push({ code: 'unknown_stage', name })
    }
  }

  private putTags({ index }: Column, value: unknown): void {
    const list = typeof value === 'string' && /^\[\s*["{\]]/.test(value) ? parseJson(value) : value
    const tags = Array.isArray(list)
      ? list
      : splitTags(asText(value), this.reading.source, this.reading.commasInNames.includes(index))
    for (const tag of tags) this.tags.push(tag)
  }

  private putObject({ spare }: Column, value: unknown): void {
    const object = parseObject(asText(value))
    if (!object) this.keep(spare, value)
    for (const [key, inner] of Object.entries(object ?? {}))
      if (inner !== null) this.keep(key, this.converted(CUSTOM + key, inner))
  }

  /** Only a bare yes or no is wholly said by `is_unsubscribed`. A date, as MailerLite writes there, is also kept. */
  private putConsent({ header, target, spare }: Column, value: unknown): void {
    const verdict = verdictOf(kindOfTarget(target) ?? 'status', value)
    if (verdict === 'refuses') this.fields.is_unsubscribed = true
    if (verdict === 'doubtful' && !isYesOrNo(target)) this.notices.push({ code: 'doubtful_opt_out', name: header })
    if (!isYesOrNo(target) || /\d\D+\d/.test(asText(value))) this.keep(spare, value)
    else if (verdict === 'allows') this.fields.is_unsubscribed ??= false
    else if (verdict !== 'refuses')
      throw invalid({ path: header, message: 'Expected yes or no, true or false, or an empty cell' })
  }

  private converted(target: string, value: unknown, spelling?: Spelling): unknown {
    const field = definedField(this.reading.layout, target)
    return field ? convert(field, value, spelling) : value
  }

  private customValue({ header }: Column, value: unknown): unknown {
    const isJson =
      this.reading.source === 'tagbook' && typeof value === 'string' && header.toLowerCase().endsWith(JSON_MARK)
    // Spreadsheets write TRUE for true.
    return isJson ? (parseJson(/^(true|false)$/i.test(value) ? value.toLowerCase() : value) ?? value) : value
  }
}
