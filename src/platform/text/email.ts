import { toUnicode } from 'punycode/punycode.es6.js'

// RFC 5321, with the non-ASCII characters of RFC 6531. Invisible ones are refused, but for the
// joiners that Persian and the Indic scripts need.
const ATOM = /(?:[a-z0-9!#$%&'*+/=?^_`{|}~-]|[^\p{ASCII}\p{C}\p{Z}]|\p{Join_Control})+/u.source
const DOTTED = new RegExp(`^${ATOM}(?:\\.${ATOM})*$`, 'u')
const QUOTED = /^"(?:[^"\\\p{C}]|\\[ -~])+"$/u
const DOMAIN_CHARACTERS = /^(?:[a-z0-9._-]|\P{ASCII})+$/u
const ASCII_DOMAIN = /^(?=.{1,253}$)(?:(?!-)[a-z0-9_-]{1,63}(?<!-)\.)+[a-z][a-z0-9-]{0,61}[a-z0-9]$/
const IP_LITERAL = /^\[(?:(\d+(?:\.\d+){3})|ipv6:([0-9a-f:.]+))\]$/

/**
 * The one form in which an address is stored and compared, or undefined where mail cannot reach it:
 * trimmed, lower case, NFC, and with its domain in Unicode.
 */
export function normalizeEmail(input: string): string | undefined {
  const address = input.trim().toLowerCase().normalize('NFC')
  const at = address.lastIndexOf('@')
  if (at < 1) return undefined
  const [mailbox, domain] = [normalizeMailbox(address.slice(0, at)), normalizeDomain(address.slice(at + 1))]
  return mailbox && domain && `${mailbox}@${domain}`
}

/** A search with its punycode domains spelt as they are stored. */
export function withUnicodeDomains(search: string): string {
  return search.replace(/[^\s@]*xn--[^\s@]+/gi, (domain) => normalizeDomain(domain.toLowerCase()) ?? domain)
}

function normalizeMailbox(mailbox: string): string | undefined {
  if (DOTTED.test(mailbox)) return mailbox
  if (!QUOTED.test(mailbox)) return undefined
  const unquoted = mailbox.slice(1, -1)
  return DOTTED.test(unquoted) ? unquoted : mailbox
}

function normalizeDomain(domain: string): string | undefined {
  if (ASCII_DOMAIN.test(domain) && !domain.includes('xn--')) return domain
  const [, ipv4, ipv6] = IP_LITERAL.exec(domain) ?? []
  if (ipv4 || ipv6) return hostname(ipv4 ?? `[${ipv6}]`) && domain
  const ascii = DOMAIN_CHARACTERS.test(domain) && hostname(domain)
  return ascii && ASCII_DOMAIN.test(ascii) ? decodePunycode(ascii) : undefined
}

/** The URL parser checks IP addresses and applies IDNA. It opens no connection. */
function hostname(host: string): string | undefined {
  return URL.parse(`http://${host}`)?.hostname
}

function decodePunycode(domain: string): string | undefined {
  try {
    const unicode = toUnicode(domain)
    return hostname(unicode) === domain ? unicode : undefined
  } catch {
    return undefined
  }
}

/** As mail servers want it: with its domain in punycode. */
export function withAsciiDomain(email: string): string {
  return email.replace(/(?<=@)[^@[]*$/, (domain) => hostname(domain) ?? domain)
}
