import type { Child, FC, PropsWithChildren } from 'hono/jsx'
import { hasRole } from '../../directory/keys/schemas'
import { assetUrl } from '../assets'
import { type Screen, useView } from '../page'
import type { Destination } from './destinations'
import { FURTHER_PAGES, SECTIONS } from './destinations'
import { Icon } from './icon'

// Where it matters that mail goes to no one.
const ABOUT_MAIL = /^$|^\/(campaigns|automations|sandbox|settings\/mail)/

export const Brand: FC = () => (
  <a class="brand" href="/">
    <img src={assetUrl('icon.svg')} alt="" width="22" height="22" />
    <span>Tagbook</span>
  </a>
)

type FrameProps = Screen & { email: string; isSandboxed: boolean; notice: string | undefined; shown: Child }

/** What is around every page of a workspace. */
export const Frame: FC<FrameProps> = ({ title, body, tools, isFull, email, isSandboxed, notice, shown }) => {
  const { base, url, role, failure, scope } = useView()
  const path = url.pathname.slice(base.length)
  const section = /^\/[^/]*/.exec(path)?.[0] ?? ''
  const isAllowed = ({ role: needed = 'viewer' }: Destination): boolean => hasRole(role, needed)
  const isOn = ({ setting }: Destination): boolean => !setting || scope.storage.env[setting] === 'on'
  return (
    <div class="frame">
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <header>
        <Brand />
        <Switcher email={email} />
        <button type="button" id="find" aria-keyshortcuts="Control+K Meta+K">
          <Icon name="search" />
          <span class="wide-only">Find</span>
          <kbd>Ctrl K</kbd>
        </button>
        <button type="button" class="ghost narrow-only" popovertarget="sections" aria-label="Menu">
          <Icon name="menu" />
        </button>
        <nav id="sections" aria-label="Sections" popover="auto">
          {SECTIONS.filter(isAllowed)
            .filter(isOn)
            .map((each) => (
              <a href={base + each.path} aria-current={each.path === section ? 'page' : undefined}>
                <Icon name={each.icon} />
                {each.label}
              </a>
            ))}
        </nav>
        <dialog
          id="palette"
          closedby="any"
          aria-label="Find"
          data-pages={JSON.stringify([...SECTIONS, ...FURTHER_PAGES].filter(isAllowed))}
        >
          <input
            type="text"
            aria-label="Find a contact, tag, segment or page"
            placeholder="Find a contact, tag, segment or page"
          />
        </dialog>
      </header>
      <main id="main" class={isFull ? 'full' : undefined}>
        {isSandboxed && ABOUT_MAIL.test(path) && (
          <p class="banner">
            The sandbox is on: mail is stored, and sent to no one.{' '}
            {role === 'admin' && <a href={`${base}/settings/mail`}>Go live</a>}
          </p>
        )}
        <div class="heading">
          <h1>{title}</h1>
          <div class="row">{tools}</div>
        </div>
        {notice && (
          <p class="notice" role="status">
            {notice}
          </p>
        )}
        {failure && (
          <p class="problem" role="alert">
            That did not work. {failure.message}
          </p>
        )}
        {shown && (
          <div class="notice" role="status">
            {shown}
          </div>
        )}
        {body}
      </main>
    </div>
  )
}

const Switcher: FC<{ email: string }> = ({ email }) => {
  const {
    workspaces: [current, ...others],
    role,
  } = useView()
  return (
    <details class="menu switcher">
      <summary>
        <span>{current?.name}</span>
      </summary>
      <div>
        {others.slice(0, 8).map(({ id, name }) => (
          <a href={`/w/${id}`}>{name}</a>
        ))}
        <a href="/workspaces">All workspaces</a>
        <small>
          {email}, {role}
        </small>
        <SignOut />
      </div>
    </details>
  )
}

export const SignOut: FC = () => (
  <form method="post" action="/sign-out">
    <button type="submit">
      <Icon name="sign-out" />
      Sign out
    </button>
  </form>
)

/** What is around a page outside any workspace. */
export const Lobby: FC<PropsWithChildren<{ title: string }>> = ({ title, children }) => (
  <main class="lobby">
    <Brand />
    <h1>{title}</h1>
    {children}
  </main>
)
