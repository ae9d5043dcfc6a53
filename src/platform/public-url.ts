const LOOPBACK = /^(127\.\d+\.\d+\.\d+|\[::1\]|localhost)$/

// Names that only have a meaning inside a network.
const PRIVATE = /(^|\.)(localhost|local|localdomain|internal|intranet|private|corp|home|lan|arpa|onion|invalid)$/

/** What is wrong with a URL as a webhook's. This makes no connection, and looks no name up. */
export function problemWith(text: string, allowsLoopback: boolean): string | undefined {
  const url = URL.parse(text)
  if (!url) return 'Expected a URL, such as https://example.com/hooks/tagbook'
  if (url.username || url.password) return 'Cannot hold a user name or password. Check the signature instead'
  // The parser has turned every other spelling of an IPv4 address into four numbers.
  const host = url.hostname.replace(/\.+$/, '')
  if (allowsLoopback && LOOPBACK.test(host) && /^https?:$/.test(url.protocol)) return undefined
  if (url.protocol !== 'https:') return 'Must start with https://'
  const isPublicName = /^([a-z0-9_-]+\.)+[a-z][a-z0-9-]*$/.test(host) && !PRIVATE.test(host)
  return isPublicName ? undefined : 'Must name a public host, and no IP address'
}
