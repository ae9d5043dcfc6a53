// For the server's pages and the browser's scripts alike.

export function count(figure: number, noun?: string): string {
  return [figure.toLocaleString('en'), noun && (figure === 1 ? noun : `${noun}s`)].filter(Boolean).join(' ')
}

/** `first_name` as `First name`. */
export function label(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ')
}

/** A tag's colour is any text, and a `url(...)` in it must load nothing. */
export function safeColor(color: string | null): string {
  return /^(#[0-9a-f]{3,8}|[a-z]+)$/i.exec(color ?? '')?.[0] ?? '#9aa0a6'
}

const ADVICE: [RegExp, string][] = [
  [
    /If they have asked to get mail again.*/,
    'If they have asked to get mail again, tick that under Consent on their page.',
  ],
  [/If one holds addresses, upload without.*/, 'Choose the one that holds the addresses.'],
  [/Confirm with (date_order|decimal_mark).*/, 'Choose which it is.'],
  [/Confirm with a mapping.*/, 'Choose the right one.'],
  [/, or define it by POST.*/, ', or define it under Settings.'],
  [/Move them by POST.*/, 'Move them in the table, or rename the stage.'],
  [/ [^.]*\b(GET|POST|PATCH) \/api\/[^.]*\.?/g, ''],
]

/** The API's messages advise programs. This puts advice for people in its place. */
export function forPeople(message: string, issues: { path: string; message: string }[] = []): string {
  const named = issues
    .slice(0, 3)
    .map((issue) =>
      [label(issue.path.split('.').findLast((part) => /\D/.test(part)) ?? ''), issue.message]
        .filter(Boolean)
        .join(': '),
    )
  return ADVICE.reduce((text, [forPrograms, words]) => text.replace(forPrograms, words), named.join('; ') || message)
}
