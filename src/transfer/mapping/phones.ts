// Of a row's several numbers, the one that a person answers.
import { plainHeader } from './headers'

/** `label` is what the file calls the number, such as `Work Fax`. */
export type Phone = { number: string; label: string }

export const isMachine = ({ label }: Phone): boolean => /fax|pager|t[eé]l[eé]copie|факс/i.test(label)

const isMobile = ({ label }: Phone): boolean => /mobi|cell|iphone|handy|portable|m[oó]vil|celular|мобил/i.test(label)

/** The first. Where that is a fax or a pager, a mobile, or else any other. */
export function bestPhone<Found extends Phone>(phones: Found[]): Found | undefined {
  const voices = phones.filter((phone) => !isMachine(phone))
  return voices[0] === phones[0] ? voices[0] : (voices.find(isMobile) ?? voices[0])
}

/** Google's `Phone 2 - Value`. */
export function isNumberedPhoneHeader(header: string): boolean {
  return /^phone\d+value$/.test(plainHeader(header))
}

/** The place of `Phone 1 - Type` for `Phone 1 - Value`, or of `Phone Type` for `Phone`. */
export function labelColumnOf(header: string, headers: string[]): number | undefined {
  const stem = plainHeader(header).replace(/(value|number)$/, '')
  const index = headers.findIndex((other) => [`${stem}type`, `${stem}label`].includes(plainHeader(other)))
  return index < 0 ? undefined : index
}
