import { foldForSearch } from '../../../platform/text/fold'
import { asText } from './text'

const YES = new Set(
  'true yes y 1 x ✓ checked on ja wahr oui vrai si verdadero vero sim verdadeiro waar tak prawda sant kylla ano igen evet да истина так ναι はい 是'.split(
    ' ',
  ),
)
const NO = new Set(
  'false no n 0 unchecked off nein falsch non faux falso nao nee onwaar nie falsz nej nei falskt ei ne nem hayir нет ложь ні οχι いいえ 否'.split(
    ' ',
  ),
)

export function yesOrNo(value: unknown): boolean | undefined {
  const word = foldForSearch(asText(value))
  return YES.has(word) || (NO.has(word) ? false : undefined)
}
