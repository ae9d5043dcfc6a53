// A contact file has few words to go by, too few for statistics. So each code page is tried, and
// counts as right where the words come out spelt in the alphabet of one of its languages.
import chardet from 'chardet'
import type { Encoding } from './table'
import { badFile } from './table'

const WESTERN = ['äöüßé', 'àâæçéèêëîïôœùûüÿ', 'áéíñóúüçàèòïìù', 'áâãàçéêíóôõú', 'æøåéüäö', 'áéèëïóöü']
const CENTRAL = ['ąćęłńóśźż', 'áäčďéěíĺľňóôŕřšťúůýž', 'áéíóöőúüű', 'ăâîşţ', 'čćđšž', 'äöüß']

const latin = (alphabets: string[]): RegExp[] => alphabets.map((letters) => new RegExp(`^[a-z${letters}]+$`, 'iu'))

// Of equally good ones the first wins, as the more common.
const ALPHABETIC: [string, RegExp[]][] = [
  ['windows-1252', latin([...WESTERN, 'šžäöõü'])],
  ['windows-1250', latin(CENTRAL)],
  ['windows-1254', latin(['âçğıİîöşûü'])],
  ['macintosh', latin(WESTERN)],
  ['iso-8859-2', latin(CENTRAL)],
  ['windows-1252', latin([...WESTERN, 'áðéíóúýþæöø'])],
  ['windows-1257', latin(['ąčęėįšųūž', 'āčēģīķļņšūž'])],
  // Greek has one stressed vowel in a word, which Cyrillic read as Greek rarely has.
  ['windows-1253', [/^[α-ωϊϋ]*[άέήίόύώ][α-ωϊϋ]*$/iu]],
  ['windows-1251', [/^[а-яёіїєґў]+$/iu, /^[а-шђјљњћџѓѕќ]+$/iu]],
  ['koi8-r', [/^[а-яё]+$/iu]],
  ['windows-1253', [/^[α-ωάέήίόύώϊϋ]+$/iu]],
]

const CASELESS: [string, RegExp[]][] = [
  ['windows-1255', [/^\p{sc=Hebrew}+$/u]],
  ['windows-1256', [/^\p{scx=Arabic}+$/u]],
  ['gb18030', [/^[\p{sc=Han}a-z]+$/iu]],
  ['big5', [/^[\p{sc=Han}a-z]+$/iu]],
  ['shift_jis', [/^[\p{sc=Han}\u3041-\u30ffa-z]+$/iu]],
  ['euc-jp', [/^[\p{sc=Han}\u3041-\u30ffa-z]+$/iu]],
  ['euc-kr', [/^[\p{sc=Hangul}a-z]+$/iu]],
]

const LIKELY = 0.8

// Marks that stand around words in any language, and are no sign of a wrong code page.
const BETWEEN_WORDS = /[@[-`{-~\s‘’´“”„«»–—…·•€°§©®™ºª、。，・（）]+|^[£¿¡](?=\P{Ll}|$)/u

type Reading = { name: string; text: string[] }
type Candidate = Reading & { score: number; inOneLanguage: number }

// The bytes of each two-byte encoding's everyday characters: kana, the first level of Han, and Hangul.
const EVERYDAY: [string, RegExp][] = [
  ['shift_jis', /^(\x81[\x40\x45\x58\x5b]|[\x82\x83\x88-\x98][\x40-\xfc])+$/],
  ['gb18030', /^([\xb0-\xd7][\xa1-\xfe])+$/],
  ['big5', /^([\xa4-\xc6][\x40-\x7e\xa1-\xfe])+$/],
  ['euc-kr', /^([\xb0-\xc8][\xa1-\xfe])+$/],
  ['euc-jp', /^([\xa4\xa5\xb0-\xcf][\xa1-\xfe])+$/],
]

export function guessCodePage(words: Uint8Array[]): Encoding {
  const alphabetic = best(ALPHABETIC, words)
  const caseless = best(CASELESS, words)
  const likeliest =
    (alphabetic[0]?.score ?? 0) >= (caseless[0]?.score ?? 0) ? alphabetic : byStatistics(caseless, words)
  const asian = everydayReadings(words)
  // In the other encodings, the bytes that start Shift JIS's everyday characters are marks or rare characters.
  const isJapanese =
    asian[0]?.name === 'shift_jis' && (likeliest.length === 0 || words.some(({ length }) => length > 3))
  const [first, ...rivals] = isJapanese ? [...asian, ...likeliest] : likeliest
  const [western] = first || asian.length > 0 ? [] : best([['windows-1252', latin([WESTERN.join('')])]], words)
  if (western) {
    const message = `${guessed(western, 0)} If that is wrong, name it with ?encoding=.`
    return { name: western.name, warning: { code: 'encoding_guessed', message } }
  }
  if (!first) {
    const fitting = [...new Set([...asian, ...caseless].map(({ name }) => name))].join(' or ')
    throw badFile(
      `The file is not UTF-8, and its encoding is unclear${fitting && ` (${fitting})`}. Save it as UTF-8, or name it, as in ?encoding=${asian[0]?.name ?? 'windows-1250'}`,
    )
  }
  const differs = ({ text }: Reading): number => text.findIndex((word, i) => word !== first.text[i])
  // A few Asian characters often spell a word in an alphabet too, so each such reading is offered.
  const others = [rivals.find((rival) => differs(rival) >= 0), ...(likeliest === alphabetic ? asian : [])]
  const offered = new Map(others.flatMap((rival) => (rival && differs(rival) >= 0 ? [[rival.name, rival]] : [])))
  const [nearest] = offered.values()
  if (!nearest) return { name: first.name }
  const i = differs(nearest)
  const offers = [...offered.values()].map(
    ({ name, text }) => `If that should be "${text[i]}", upload it again with ?encoding=${name}.`,
  )
  return { name: first.name, warning: { code: 'encoding_guessed', message: [guessed(first, i), ...offers].join(' ') } }
}

/** The two-byte encodings in which most of the words are made of everyday characters alone. */
function everydayReadings(words: Uint8Array[]): Reading[] {
  const bytes = words.map((word) => String.fromCharCode(...word))
  return EVERYDAY.filter(([, pairs]) => bytes.filter((word) => pairs.test(word)).length > words.length / 2).map(
    ([name]) => {
      const decoder = new TextDecoder(name)
      return { name, text: words.map((word) => decoder.decode(word)) }
    },
  )
}

function guessed({ name, text }: Reading, word: number): string {
  return `The file does not name its encoding. It was read as ${name}, which gives "${text[word]}".`
}

/** Those that spell the most words well, if that is nearly all. */
function best(codePages: [string, RegExp[]][], words: Uint8Array[]): Candidate[] {
  const candidates = codePages.map(([name, alphabets]) => {
    const decoder = new TextDecoder(name)
    const text = words.map((word) => decoder.decode(word))
    const parts = text.map((word) => word.split(BETWEEN_WORDS).filter(Boolean))
    const share = (languages: RegExp[]): number =>
      parts.filter((word) =>
        word.every((part) => looksLikeWord(part) && languages.some((letters) => letters.test(part))),
      ).length / words.length
    return {
      name,
      text,
      score: share(alphabets),
      inOneLanguage: Math.max(...alphabets.map((letters) => share([letters]))),
    }
  })
  const top = Math.max(LIKELY, ...candidates.map(({ score }) => score))
  // A Western list of contacts often mixes languages. In the other code pages, one language is likelier.
  const rank = (candidate: Candidate): number => (candidate === candidates[0] ? 2 : candidate.inOneLanguage)
  return candidates.filter(({ score }) => score === top).sort((a, b) => rank(b) - rank(a))
}

/** Another script read as Latin has accent after accent, and a wrong code page has capitals in mid-word. */
function looksLikeWord(word: string): boolean {
  const isAllAccents = /^(?:(?![a-z])\p{sc=Latin}){2,}$|(?:(?![a-z])\p{sc=Latin}){5}/iu.test(word)
  return (
    !isAllAccents &&
    !/\p{Ll}(?![A-Z])\p{Lu}|(?![a-z])\p{Ll}\p{Lu}|\p{Lu}{2}(?![a-zß])\p{Ll}/u.test(word.replace('ß', 's'))
  )
}

/** Two-byte encodings spell nearly anything. Only how common the characters are tells them apart. */
function byStatistics(candidates: Candidate[], words: Uint8Array[]): Candidate[] {
  if (candidates.length === 1) return candidates
  const ranking = chardet.analyse(new Uint8Array(words.flatMap((word) => [...word, 32])))
  const confidence = ({ name }: Candidate): number =>
    ranking.find((match) => match.name.toLowerCase() === name)?.confidence ?? 0
  const ranked = candidates.toSorted((a, b) => confidence(b) - confidence(a))
  const [first = 0, second = 0] = ranked.map(confidence)
  return first > second + 10 ? ranked : []
}
