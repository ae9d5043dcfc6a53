import type { Child, FC, PropsWithChildren } from 'hono/jsx'
import { isValidElement } from 'hono/jsx'
import { Suspense } from 'hono/jsx/streaming'
import type { TagSummary } from '../../crm/tags/schemas'
import { TagbookError } from '../../platform/errors'
import { describeError, log } from '../../platform/log'
import type { Named } from '../contact-words'
import { initialsOf, nameOf } from '../contact-words'
import { useView, ViewContext } from '../page'
import { count, forPeople, hueOf, safeColor } from '../words'
import type { IconName } from './icon'
import { Icon } from './icon'

export const Panel: FC<PropsWithChildren<{ title: string; tools?: Child }>> = ({ title, tools, children }) => (
  <section class="panel">
    <div class="heading">
      <h2>{title}</h2>
      {tools && <div class="row">{tools}</div>}
    </div>
    {children}
  </section>
)

/** The page goes out without this, which follows in the same response. If it fails, it says so in its place. */
export const Slow: FC<{ load: () => Promise<Child> }> = ({ load }) => {
  const view = useView()
  const Loaded: FC = async () => <ViewContext.Provider value={view}>{await load().catch(explain)}</ViewContext.Provider>
  return (
    <Suspense
      fallback={
        <p class="quiet" aria-busy="true">
          Loading…
        </p>
      }
    >
      <Loaded />
    </Suspense>
  )
}

function explain(error: unknown): Child {
  if (error instanceof TagbookError) return <p class="problem">{forPeople(error)}</p>
  log('error', { message: 'A panel failed', error: describeError(error) })
  return <p class="problem">This could not be loaded. Reload the page.</p>
}

/** Says what belongs here, and `action` is the button or link with which to begin. */
export const Empty: FC<PropsWithChildren<{ icon?: IconName; title?: string; action?: Child }>> = ({
  icon,
  title,
  action,
  children,
}) => (
  <div class="empty">
    {icon && <Icon name={icon} />}
    {title && <strong>{title}</strong>}
    {children && <p>{children}</p>}
    {action && <div class="row">{action}</div>}
  </div>
)

type TableProps<Row> = {
  label: string
  rows: Row[]
  /** A heading that starts with # is of numbers, and one that is empty of buttons. */
  columns: Record<string, (row: Row) => Child>
  /** A sentence, or an `Empty`. */
  empty?: Child
  next?: string | null
}

export function Table<Row>({ label, rows, columns, empty, next }: TableProps<Row>): ReturnType<FC> {
  if (rows.length === 0) return isValidElement(empty) && empty.tag === Empty ? empty : <Empty>{empty}</Empty>
  const kindOf = (heading: string): string | undefined =>
    heading === '' ? 'buttons' : heading.startsWith('#') ? 'number' : undefined
  return (
    <>
      <section class="table" aria-label={`${label}, as a table`} tabindex={0}>
        <table>
          <thead>
            <tr>
              {Object.keys(columns).map((heading) => (
                <th class={kindOf(heading)}>{heading.replace('#', '') || <span class="unseen">Actions</span>}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr>
                {Object.entries(columns).map(([heading, cell]) => (
                  <td class={kindOf(heading)} data-heading={heading.replace('#', '')}>
                    {cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <Pager next={next} />
    </>
  )
}

/** A URL's query with some parameters replaced. One that is repeated keeps all its values. */
export function searchWith(url: URL, changes: Record<string, string>): string {
  const kept = [...url.searchParams].filter(([name]) => !Object.hasOwn(changes, name))
  return `?${new URLSearchParams([...kept, ...Object.entries(changes)])}`
}

export const Pager: FC<{ next: string | null | undefined }> = ({ next }) => {
  const { url } = useView()
  const at = (cursor: string): string => searchWith(url, { cursor })
  const isFurtherOn = next !== undefined && Boolean(url.searchParams.get('cursor'))
  if (!next && !isFurtherOn) return null
  return (
    <p class="row">
      {isFurtherOn && (
        <a class="button" href={at('')}>
          First page
        </a>
      )}
      {next && (
        <a class="button" href={at(next)}>
          Next page
        </a>
      )}
    </p>
  )
}

/** The colour is an SVG attribute, since the policy allows no inline style. */
export const Chip: FC<{ tag: Omit<TagSummary, 'id'> }> = ({ tag }) => (
  <span class="chip">
    <svg viewBox="0 0 8 8" aria-hidden="true">
      <circle cx="4" cy="4" r="4" fill={safeColor(tag.color)} />
    </svg>
    {tag.emoji && `${tag.emoji} `}
    {tag.name}
  </span>
)

/** A stage or an option. `among` are all of its kind, in their order. */
export const Choice: FC<{ name: string; among?: readonly string[] }> = ({ name, among }) => (
  <span class={`chip tinted ${hueOf(name, among)}`}>{name}</span>
)

export const Avatar: FC<{ contact: Named }> = ({ contact }) => (
  <span class={`avatar tinted ${hueOf(nameOf(contact))}`} aria-hidden="true" data-initials={initialsOf(contact)} />
)

const TONES = {
  good: /^(sent|delivered|opened|clicked|completed|subscribed|active|live)$/,
  bad: /^(failed|bounced|complained|unsubscribed|unknown)$/,
}

export const Status: FC<{ of: string }> = ({ of }) => (
  <span class={`status ${Object.entries(TONES).find(([, words]) => words.test(of))?.[0] ?? ''}`}>
    {of.replaceAll('_', ' ')}
  </span>
)

export const When: FC<{ at: string | null }> = ({ at }) =>
  at ? <time datetime={at}>{at.slice(0, 16).replace('T', ' ')} UTC</time> : null

export const Figures: FC<{ of: Record<string, number> }> = ({ of }) => (
  <dl class="figures">
    {Object.entries(of).map(([label, figure]) => (
      <div>
        <dt>{label}</dt>
        <dd>{count(figure)}</dd>
      </div>
    ))}
  </dl>
)

export const Secret: FC<{ name: string; value: string }> = ({ name, value }) => (
  <>
    Copy the {name} now. It is not shown again: <code>{value}</code>
  </>
)
