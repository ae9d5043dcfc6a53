import { raw } from 'hono/html'
import manual from '../../../.cache/console/manual.txt'
import { TagbookError } from '../../platform/errors'
import type { Page } from '../page'

type Chapter = { title: string; html: string }

const FIRST = 'console'

const render: Page['render'] = async ({ base, url }) => {
  const name = url.pathname.slice(`${base}/manual/`.length) || FIRST
  const chapters = new Map(Object.entries<Chapter>(JSON.parse(manual)))
  const chapter = chapters.get(name)
  if (!chapter) throw new TagbookError('NOT_FOUND', 'The manual has no such page.')
  const body = (
    <div class="manual">
      <nav aria-label="Manual">
        {[...chapters].map(([each, { title }]) => (
          <a href={`${base}/manual/${each}`} aria-current={each === name ? 'page' : undefined}>
            {title}
          </a>
        ))}
        <a href="/api/docs">API reference</a>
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
