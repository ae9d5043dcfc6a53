import { raw } from 'hono/html'
import type { Child } from 'hono/jsx'
import manual from '../../../.cache/console/manual.txt'
import { TagbookError } from '../../platform/errors'
import type { Page } from '../page'

type Chapter = { title: string; html: string }

/** Its sections are people's tasks, and lead the list of contents. */
const FIRST = 'console'

const TITLE = /<h2 id="([^"]*)">(.*?)<\/h2>/g

const render: Page['render'] = async ({ base, url }) => {
  const name = url.pathname.slice(`${base}/manual/`.length) || FIRST
  const chapters = new Map(Object.entries<Chapter>(JSON.parse(manual)))
  const chapter = chapters.get(name)
  if (!chapter) throw new TagbookError('NOT_FOUND', 'The manual has no such page.')
  const link = (each: string, words: Child): Child => (
    <a href={`${base}/manual/${each}`} aria-current={each === name ? 'page' : undefined}>
      {words}
    </a>
  )
  const body = (
    <div class="manual">
      <nav aria-label="Manual">
        {link(FIRST, 'Start here')}
        {[...(chapters.get(FIRST)?.html ?? '').matchAll(TITLE)].map(([, id, task = '']) =>
          link(`${FIRST}#${id}`, raw(task)),
        )}
        <details open={name !== FIRST}>
          <summary>In depth</summary>
          {[...chapters].map(([each, { title }]) => each !== FIRST && link(each, title))}
          <a href="/api/docs">API reference</a>
        </details>
      </nav>
      <article>{raw(chapter.html.replace(/href="(?=[\w-]+["#])/g, `href="${base}/manual/`))}</article>
    </div>
  )
  return { title: chapter.title, body }
}

export const manualPages: Page[] = [
  { path: '/manual', render },
  { path: '/manual/:id', render },
]
