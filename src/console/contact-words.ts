// A contact and its values in words, for the server's pages and the browser's scripts alike.
type Named = { email: string } & Record<'first_name' | 'last_name' | 'phone', string | null>

export function nameOf({ first_name, last_name, email, phone }: Named): string {
  return [first_name, last_name].join(' ').trim() || email || phone || ''
}

export const asText = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''))
