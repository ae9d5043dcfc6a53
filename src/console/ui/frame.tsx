import type { Child, FC, PropsWithChildren } from 'hono/jsx'
import { hasRole, type Role } from '../../directory/keys/schemas'
import { assetUrl } from '../assets'
import { type Screen, useView } from '../page'

const SECTIONS: [path: string, label: string, role?: Role][] = [
  ['', 'Dashboard'],
  ['/contacts', 'Contacts'],
  ['/tags', 'Tags'],
  ['/segments', 'Segments'],
  ['/campaigns', 'Campaigns'],
  ['/sandbox', 'Sandbox', 'member'],
  ['/imports', 'Import'],
  ['/settings', 'Settings'],
  ['/manual', 'Manual'],
]

export const Brand: FC = () => (
  <a class="brand" href="/">
    <img src={assetUrl('icon.svg')} alt="" width="22" height="22" />
    Tagbook
  </a>
)

type FrameProps = Screen & { email: string; isSandboxed: boolean; notice: string | undefined; shown: Child }

/** What is around every page of a workspace. */
export const Frame: FC<FrameProps> = ({ title, body, tools, isFull, email, isSandboxed, notice, shown }) => {
  const { base, url, role, failure } = useView()
  const section = /^\/[^/]*/.exec(url.pathname.slice(base.length))?.[0] ?? ''
  return (
    <div class="frame">
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <header>
        <Brand />
        <Switcher email={email} />
        <nav aria-label="Sections">
          {SECTIONS.filter(([, , needed = 'viewer']) => hasRole(role, needed)).map(([path, label]) => (
            <a href={base + path} aria-current={path === section ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
      </header>
      <main id="main" class={isFull ? 'full' : undefined}>
        {isSandboxed && (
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
    <button type="submit">Sign out</button>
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
