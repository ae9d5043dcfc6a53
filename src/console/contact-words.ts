// A contact and its values in words, for the server's pages and the browser's scripts alike.
export type Named = { email: string } & Record<'first_name' | 'last_name' | 'phone', string | null>

export function nameOf({ first_name, last_name, email, phone }: Named): string {
  return [first_name, last_name].join(' ').trim() || email || phone || ''
}

export const asText = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''))

export function initialsOf(contact: Named): string {
  const names = [contact.first_name, contact.last_name].filter((name) => name?.trim())
  const letters = (names.length > 0 ? names : [contact.email]).map(
    (name) => /[\p{L}\p{N}]/u.exec(name ?? '')?.[0] ?? '',
  )
  return letters.join('').toUpperCase() || '#'
}
