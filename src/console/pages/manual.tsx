import { raw } from 'hono/html'
import type { Child } from 'hono/jsx'
import manual from '../../../.cache/console/manual.txt'
import { TagbookError } from '../../platform/errors'
import type { Page } from '../page'

type Chapter = { title: string; html: string }

const FIRST = 'console'

/** What people look for comes first, under their own words. The other chapters are for developers and operators. */
const TASKS: Record<string, string> = {
  console: 'Everyday tasks',
  fields: 'Add a field',
  mail: 'Send mail',
  'import-export': 'Import and export',
  duplicates: 'Merge duplicates',
  people: 'Invite colleagues',
  privacy: "Give or erase someone's data",
}

const render: Page['render'] = async ({ base, url }) => {
  const name = url.pathname.slice(`${base}/manual/`.length) || FIRST
  const chapters = new Map(Object.entries<Chapter>(JSON.parse(manual)))
  const chapter = chapters.get(name)
  if (!chapter) throw new TagbookError('NOT_FOUND', 'The manual has no such page.')
  const link = (each: string, words: string): Child => (
    <a href={`${base}/manual/${each}`} aria-current={each === name ? 'page' : undefined}>
      {words}
    </a>
  )
  const body = (
    <div class="manual">
      <nav aria-label="Manual">
        {Object.entries(TASKS).map(([each, words]) => link(each, words))}
        <details open={!Object.hasOwn(TASKS, name)}>
          <summary>For developers</summary>
          {[...chapters].map(([each, { title }]) => !Object.hasOwn(TASKS, each) && link(each, title))}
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
