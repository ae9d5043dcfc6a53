// SQLite folds ASCII only, so every comparison that ignores case is prepared here.

const PLAIN_ASCII = /^[ -~]*$/

/** Equal for two texts exactly where Unicode's full case folding is. */
export function foldCase(text: string): string {
  if (PLAIN_ASCII.test(text)) return text.toLowerCase()
  // Going through upper case turns ß into ss, and going by character keeps final ς from coming
  // back. Dotless ı is the one letter that case folding leaves alone and this would not.
  return text
    .normalize('NFD')
    .replace(/[^ı]/gu, (character) => character.toLowerCase().toUpperCase().toLowerCase())
    .normalize('NFC')
}

// Accents, Hebrew and Arabic vowel points, and invisible characters. The marks that make another
// letter or syllable, as in Japanese, Thai and the Indic scripts, are kept.
const IGNORED = /(?=\p{M})[\p{scx=Zinh}\p{scx=Latn}\p{scx=Grek}\p{scx=Cyrl}\p{scx=Hebr}\p{scx=Arab}]|\p{DI}/gu

// Letters that Unicode does not split into a base and an accent, and the apostrophes of phones.
const PLAIN_FORMS: Record<string, string> = {
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ł: 'l',
  ŧ: 't',
  þ: 'th',
  '‘': "'",
  '’': "'",
}
const HAS_PLAIN_FORM = new RegExp(`[${Object.keys(PLAIN_FORMS).join('')}]`, 'g')

/** Text as search sees it: without case, accents or differences of width. */
export function foldForSearch(text: string): string {
  if (PLAIN_ASCII.test(text)) return text.toLowerCase()
  return foldCase(text.normalize('NFKD').replace(IGNORED, '')).replace(
    HAS_PLAIN_FORM,
    (letter) => PLAIN_FORMS[letter] ?? letter,
  )
}

export function searchWords(text: string): string[] {
  return foldForSearch(text).match(/[^\s\p{Cc}]+/gu) ?? []
}
