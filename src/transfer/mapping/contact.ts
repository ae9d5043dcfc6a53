// Makes the input of an upsert from a row. No filled cell is lost: what a field has no room for
// becomes a custom field.

import type { Layout } from '../../book/definitions'
import { findStage } from '../../crm/fields/built-in'
import { convert, type Spelling } from '../../crm/fields/conversion/convert'
import { GOOGLE_JOIN } from '../../crm/fields/conversion/lists'
import { invalid, TagbookError } from '../../platform/errors'
import { JSON_MARK } from '../../platform/files/spreadsheet'
import { foldForSearch } from '../../platform/text/fold'
import { parseJson, parseObject } from '../../platform/text/json'
import type { Analysis } from '../imports/schemas'
import type { Row } from '../read/table'
import { asText, cellReader, splitName, splitTags } from './cells'
import { verdictOf } from './consent/cells'
import { isYesOrNo, kindOfTarget } from './consent/columns'
import { freeName } from './free-name'
import { type Column, definedField, type Plan } from './plan'
import type { Source } from './sources'
import { CUSTOM, isSingle, type SingleField } from './targets'

export type RowInput = { tags: unknown[] } & Record<string, unknown>

/** Gives a function from a row to its contact, or to the error for which the row fails. */
export function contactReader(
  { detected, commasInNames }: Analysis,
  plan: Plan,
  layout: Layout,
): (row: Row) => RowInput | TagbookError {
  const readCell = cellReader(detected)
  const { custom_fields, tags, ...constants } = plan.constants
  const [constantCustom, constantTags] = [Object.entries(custom_fields ?? {}), [...(tags ?? []), ...plan.tags]]
  return ({ cells, problem }) => {
    if (problem) return invalid({ path: '', message: problem })
    const draft = new Draft(detected.source, commasInNames, layout)
    try {
      for (const column of plan.columns) {
        const value = readCell(cells[column.index])
        if (value !== undefined) draft.put(column, value)
      }
    } catch (error) {
      if (error instanceof TagbookError) return error
      throw error
    }
    const { fields, custom } = draft
    if (fields.email === undefined) return invalid({ path: 'email', message: 'The row has no email address' })
    for (const [key, value] of constantCustom) if (!custom.has(key)) custom.set(key, value)
    const contact: RowInput = { ...constants, ...fields, tags: [...draft.tags, ...constantTags] }
    if (plan.clear_blank) clearBlanks(plan.columns, contact, custom)
    if (custom.size > 0) contact.custom_fields = Object.fromEntries(custom)
    return contact
  }
}

function clearBlanks(columns: Column[], contact: RowInput, custom: Map<string, unknown>): void {
  for (const { target } of columns) {
    const key = target.slice(CUSTOM.length)
    if (isSingle(target)) {
      for (const field of target === 'name' ? ['first_name', 'last_name'] : [target]) contact[field] ??= null
    } else if (target.startsWith(CUSTOM) && !custom.has(key)) custom.set(key, null)
  }
}

class Draft {
  readonly fields: Partial<Record<SingleField, string>> & { is_unsubscribed?: boolean; stage?: string } = {}
  readonly custom = new Map<string, unknown>()
  readonly tags: unknown[] = []

  constructor(
    private readonly source: Source | null,
    private readonly commasInNames: number[],
    private readonly layout: Layout,
  ) {}

  put(column: Column, value: unknown): void {
    const { target, consent } = column
    if (consent && verdictOf(consent, value) === 'refuses') this.fields.is_unsubscribed = true
    if (target === 'name') this.putName(column, asText(value))
    else if (isSingle(target)) this.putSingle(column, target, asText(value))
    else if (target === 'tags') this.putTags(column, value)
    else if (target === 'stage') this.putStage(column, asText(value))
    else if (target === 'custom_fields') this.putObject(column, value)
    else if (target.startsWith(CUSTOM))
      this.keep(target.slice(CUSTOM.length), this.converted(target, this.customValue(column, value), column.spelling))
    else if (consent) this.keep(column.spare, value)
    else this.putConsent(column, value)
  }

  /** Where another column has taken the key, the value gets a numbered one. */
  private keep(wanted: string, value: unknown): void {
    const isTaken = (key: string): boolean => this.custom.has(key) && this.custom.get(key) !== value
    this.custom.set(freeName(wanted, '_', isTaken), value)
  }

  private putSingle({ spare }: Column, field: SingleField, text: string): void {
    const mayBeList = (field === 'email' || field === 'phone') && this.source === 'google'
    const values = mayBeList ? text.split(GOOGLE_JOIN) : [text]
    this.fields[field] ??= values.shift()
    const others = values.filter((value) => value !== this.fields[field])
    if (others.length > 0) this.keep(spare, others.join(GOOGLE_JOIN))
  }

  private putName({ spare }: Column, name: string): void {
    const { first_name, last_name } = this.fields
    if (first_name === undefined && last_name === undefined) {
      const [first, last] = splitName(name)
      Object.assign(this.fields, { first_name: first }, last && { last_name: last })
      return
    }
    const letters = (text: string): string => [...foldForSearch(text).replace(/[\s,]/g, '')].sort().join('')
    if (letters(name) !== letters(`${first_name ?? ''}${last_name ?? ''}`)) this.keep(spare, name)
  }

  /** A stage that this workspace lacks is kept as a custom field, so that an export fits any workspace. */
  private putStage({ spare }: Column, name: string): void {
    if (findStage(this.layout.stages, name)) this.fields.stage ??= name
    else this.keep(spare, name)
  }

  private putTags({ index }: Column, value: unknown): void {
    const list = typeof value === 'string' && /^\[\s*["{\]]/.test(value) ? parseJson(value) : value
    const tags = Array.isArray(list) ? list : splitTags(asText(value), this.source, this.commasInNames.includes(index))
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
    if (!isYesOrNo(target) || /\d\D+\d/.test(asText(value))) this.keep(spare, value)
    else if (verdict === 'allows') this.fields.is_unsubscribed ??= false
    else if (verdict !== 'refuses')
      throw invalid({ path: header, message: 'Expected yes or no, true or false, or an empty cell' })
  }

  private converted(target: string, value: unknown, spelling?: Spelling): unknown {
    const field = definedField(this.layout, target)
    return field ? convert(field, value, spelling) : value
  }

  private customValue({ header }: Column, value: unknown): unknown {
    const isJson = this.source === 'tagbook' && typeof value === 'string' && header.toLowerCase().endsWith(JSON_MARK)
    // Spreadsheets write TRUE for true.
    return isJson ? (parseJson(/^(true|false)$/i.test(value) ? value.toLowerCase() : value) ?? value) : value
  }
}
