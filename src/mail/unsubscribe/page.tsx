import type { FC, PropsWithChildren } from 'hono/jsx'
import type { Preferences } from './service'

export const STYLE = `
:root { color-scheme: light dark; --accent: light-dark(#0b5cad, #86b9f5); --quiet: light-dark(#5f5d57, #a5a7ad) }
body { margin: 0; font: 17px/1.5 system-ui, sans-serif; background: light-dark(#fdfcfa, #191a1d) }
main { max-width: 30rem; margin: 8vh auto; padding: 1.25rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; line-height: 1.25 }
form { margin: 1.5rem 0 }
fieldset { margin: 0 0 1rem; padding: 0; border: 0 }
legend { font-weight: 600 }
label { display: block; padding: .4rem 0 }
input { width: 1.1rem; height: 1.1rem; margin: 0 .6rem 0 0; vertical-align: -.15rem }
small { display: block; margin-left: 1.7rem; color: var(--quiet) }
button { margin: 0 .5rem .5rem 0; padding: .6rem 1rem; border: 1px solid var(--accent); border-radius: .4rem; font: inherit;
  color: var(--accent); background: none; cursor: pointer }
button.first { color: light-dark(#fff, #10141a); background: var(--accent) }
[role=status] { padding: .75rem 1rem; border-radius: .4rem; background: light-dark(#e3f3e6, #1c3324) }
`

export const Page: FC<PropsWithChildren<{ title: string }>> = ({ title, children }) => (
  <html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <meta name="robots" content="noindex" />
      <title>{title}</title>
      <link rel="stylesheet" href="../style.css" />
    </head>
    <body>
      <main>
        <h1>{title}</h1>
        {children}
      </main>
    </body>
  </html>
)

export const PreferencePage: FC<Preferences & { isSaved: boolean }> = (preferences) => {
  const { sender, email, category, consent, hasMoved, isOutElsewhere, isSaved } = preferences
  const hasLeft = category && consent.categories[category.key] === 'unsubscribed'
  // The other address may be subscribed where this one is not, so the way out is always offered.
  const offersReturn = consent.is_unsubscribed && !hasMoved
  return (
    <Page title={`Email from ${sender}`}>
      {isSaved && <p role="status">Your choice is saved.</p>}
      <p>
        <strong>{email}</strong>{' '}
        {consent.is_unsubscribed
          ? 'is unsubscribed from all our email.'
          : hasLeft
            ? `is unsubscribed from ${category.name}.`
            : hasMoved
              ? 'got this message.'
              : 'is on our list.'}
      </p>
      {isOutElsewhere && (
        <p>
          You have also unsubscribed at another of your addresses. To undo that, use the link in a message that was sent
          there, or write to us.
        </p>
      )}
      {hasMoved && (
        <p>
          We have been given a new address in its place. Unsubscribing here holds for both. To subscribe the new one,
          use the link in a message that was sent there.
        </p>
      )}
      <form method="post">
        {offersReturn ? (
          <button type="submit" name="action" value="resubscribe">
            Subscribe again
          </button>
        ) : (
          <>
            {category && (!hasLeft || hasMoved) && (
              <button type="submit" name="action" value="category" class="first">
                Unsubscribe from {category.name}
              </button>
            )}
            <button type="submit" name="action" value="all" class={category ? undefined : 'first'}>
              Unsubscribe from all email
            </button>
          </>
        )}
      </form>
      {!consent.is_unsubscribed && !hasMoved && preferences.categories.length > 0 && <Choices {...preferences} />}
    </Page>
  )
}

const Choices: FC<Preferences> = ({ categories, consent }) => (
  <form method="post">
    <fieldset>
      <legend>Or choose what you get</legend>
      {categories.map(({ key, name, description }) => (
        <label>
          <input type="checkbox" name="category" value={key} checked={consent.categories[key] === 'subscribed'} />
          {name}
          {description && <small>{description}</small>}
        </label>
      ))}
    </fieldset>
    <button type="submit" name="action" value="choose">
      Save my choice
    </button>
  </form>
)
