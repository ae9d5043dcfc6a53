// Values that lead somewhere. Each link's scheme is written here or matched whole, so a value cannot bring its own.
import type { FC } from 'hono/jsx'

export const MailLink: FC<{ to: string }> = ({ to }) => (
  <a href={`mailto:${encodeURIComponent(to).replaceAll('%40', '@')}`}>{to}</a>
)

/** It dials the first number in the text, without an extension or a remark. */
export const PhoneLink: FC<{ to: string }> = ({ to }) => {
  const number = /\+?\d[\d\s()./\u2011\u2013-]+\d/.exec(to.replace('(0)', ''))?.[0].replace(/[^+\d]/g, '')
  return number ? <a href={`tel:${number}`}>{to}</a> : <span>{to}</span>
}

// A sentence's last mark is no part of its URL.
const URL_IN_TEXT = /(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)])/i

export const WebLink: FC<{ to: string }> = ({ to }) =>
  /^https?:\/\/\S+$/i.test(to) && URL.canParse(to) ? (
    <a href={to} target="_blank" rel="noopener noreferrer">
      {to}
    </a>
  ) : (
    <span>{to}</span>
  )

/** Text whose web addresses are links. */
export const Linked: FC<{ text: string }> = ({ text }) => (
  <>{text.split(URL_IN_TEXT).map((piece, i) => (i % 2 ? <WebLink to={piece} /> : piece))}</>
)
