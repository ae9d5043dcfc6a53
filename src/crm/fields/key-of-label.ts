import { MAX_NAME_LENGTH } from '../../platform/limits'
import { foldCase } from '../../platform/text/fold'
import { RESERVED_KEYS } from './built-in'

/** Leaves room for a number, which tells two keys apart. */
const STEM_LENGTH = MAX_NAME_LENGTH - '_999'.length

/**
 * A valid key that is not `taken`. Where it can be, it is the one under which an import stores a column of that name, or a
 * deleted field of that name has its values. A key that is made up avoids the `hidden` ones, whose values mean something else.
 */
export function keyOfLabel(label: string, taken: string[], hidden: string[] = []): string {
  const words = foldCase(label).match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu)
  const stem = (words?.join('_') ?? 'field').slice(0, STEM_LENGTH).replace(/[_\p{Cs}]+$/u, '')
  const avoided = new Set([...taken, ...RESERVED_KEYS, ...hidden.filter((key) => !words || key !== stem)])
  let key = stem
  for (let number = 2; avoided.has(key); number++) key = `${stem}_${number}`
  return key
}
