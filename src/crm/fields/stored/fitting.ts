// Fits the stored values to a field. A repeat finds only what is left to do, and so finishes a call that was cut off.

import type { Field, Layout } from '../../../book/definitions'
import { packAfterChange } from '../../../book/index/columns/packing'
import { convert, type Spelling, SpellingSurvey } from '../conversion/convert'
import { keyOfHeader, SIGN_UP_KEY } from '../keys'
import type { Conversion, Fit } from '../schemas'
import { storedValue } from '../values'
import { findElsewhere, findUnfit, tallyValues } from './repository'
import type { Rewriter } from './rewriter'

/** `ambiguity` says why dates or numbers that can be read in two ways were kept. */
type Converted = { count: number; ambiguity?: string | undefined }

/** The keys under which an import has stored the field's column while the field was not defined. */
export function importedKeys(
  field: Field,
  { fields, hidden }: Pick<Layout, 'fields' | 'hidden'>,
  { byLabel }: { byLabel: boolean },
): string[] {
  const taken = [...fields.map(({ key }) => key), ...hidden]
  const keys = [keyOfHeader(field.key), byLabel && keyOfHeader(field.label), field.key === SIGN_UP_KEY && 'created_at']
  return [...new Set(keys.flatMap((key) => key || []))].filter((key) => key !== field.key && !taken.includes(key))
}

/** Moves values from those keys to the field's own. A contact that has both keeps both. */
async function adoptValues(rewriter: Rewriter, field: Field, otherKeys: string[]): Promise<void> {
  for await (const found of findElsewhere(rewriter.scope, field, otherKeys)) {
    await rewriter.rewrite(
      found.map(({ key }) => key),
      (values) => {
        const from = otherKeys.find((key) => values.has(key))
        if (from === undefined || values.has(field.key)) return
        values.set(field.key, values.get(from))
        values.delete(from)
      },
    )
  }
}

async function convertValues(rewriter: Rewriter, field: Field, conversion: Conversion): Promise<Converted> {
  const { spelling, ambiguity } = await spellingOf(rewriter, field, conversion)
  const read = (value: unknown, by: Spelling | undefined): unknown =>
    storedValue(field, convert(field, typeof value === 'string' ? value.trim() : value, by))
  const pass = async (isDue: (value: unknown) => boolean): Promise<number> => {
    let count = 0
    for await (const found of findUnfit(rewriter.scope, field)) {
      const results = new Map<string, unknown>()
      for (const json of new Set(found.map(({ value }) => value))) {
        const value = JSON.parse(json)
        results.set(json, isDue(value) ? read(value, spelling) : undefined)
      }
      count += await rewriter.rewrite(
        found.flatMap(({ key, value }) => (results.get(value) === undefined ? [] : key)),
        (values) => {
          const result = results.get(JSON.stringify(values.get(field.key)))
          if (result !== undefined) values.set(field.key, result)
        },
      )
    }
    return count
  }
  // 31/01/2026 shows how to read 01/02/2026. It is converted last, so that a repeat still finds it.
  const ambiguous = spelling ? await pass((value) => read(value, undefined) === undefined) : 0
  return { count: ambiguous + (await pass(() => true)), ambiguity }
}

async function spellingOf(
  { scope }: Rewriter,
  field: Field,
  { date_order, decimal_mark }: Conversion,
): Promise<{ spelling?: Spelling | undefined; ambiguity?: string | undefined }> {
  if (field.type !== 'date' && field.type !== 'number') return {}
  const survey = new SpellingSurvey(field.label, field, field.type === 'date' ? date_order : decimal_mark)
  for await (const found of findUnfit(scope, field))
    for (const json of new Set(found.map(({ value }) => value))) survey.add(JSON.parse(json))
  // Segments already take the text 1.234 for a decimal.
  return survey.finding((doubtful) => (/^-?\d+\.\d+$/.test(doubtful) ? '.' : undefined))
}

/** What a definition or an update does with the stored values, and what it then finds. */
export async function fitValues(
  rewriter: Rewriter,
  field: Field,
  { otherKeys, dropped, ...conversion }: Conversion & { otherKeys: string[]; dropped: string[] },
): Promise<Fit> {
  const { scope } = rewriter
  const found = await tallyValues(scope, field, otherKeys, dropped)
  if (found.elsewhere > 0) await adoptValues(rewriter, field, otherKeys)
  const mayConvert = conversion.convert && found.unfit + found.elsewhere > 0
  const { count, ambiguity }: Converted = mayConvert ? await convertValues(rewriter, field, conversion) : { count: 0 }
  const { unfit, holders } = count + found.elsewhere > 0 ? await tallyValues(scope, field, [], dropped) : found
  await packAfterChange(scope)
  return {
    unfit_values: unfit,
    converted_values: count,
    dropped_options: dropped.flatMap((name) =>
      holders.has(name) ? { name, contact_count: holders.get(name) ?? 0 } : [],
    ),
    ambiguity: ambiguity ?? null,
  }
}
