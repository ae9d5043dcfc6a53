// Contacts as the commands name and show them.
import { type Client, type Success, unwrap } from '#client'
import { CommandError } from './errors.ts'

export type Contact = Success<Awaited<ReturnType<Client['api']['contacts'][':id']['$get']>>>

export const CONTACT_HELP = 'A contact is named by its id, or by any of its addresses.'

export async function contactNamed(api: Client['api'], name: string): Promise<Contact> {
  if (!name.includes('@')) return unwrap(api.contacts[':id'].$get({ param: { id: name } }))
  const [contact] = (await unwrap(api.contacts.$get({ query: { email: name } }))).data
  if (!contact) throw new CommandError(`The workspace has no contact with the address ${name}.`)
  return contact
}

/** Users' text must not reach the terminal as a control sequence or a second line. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, ' ')

export function lineOf({ id, email, other_emails, first_name, last_name, phone, company }: Contact): string {
  const parts = [id, [first_name, last_name].join(' ').trim(), [email, ...other_emails].join(', '), phone, company]
  return oneLine(parts.filter(Boolean).join('  '))
}
