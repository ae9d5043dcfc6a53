// The segment builder. It keeps its filter in a hidden field of the page's form, and previews each change.
import { createPortal, type FC, render, useEffect, useState } from 'hono/jsx/dom'
import type { BuilderSetup } from '#types/console/pages/segments'
import type { Rules } from '#types/crm/contacts/filter/rule-schemas'
import type { SegmentPreview } from '#types/crm/segments/schemas'
import { nameOf } from '../contact-words'
import { count } from '../words'
import { BASE, call, messageOf, Refusal } from './api'
import { find } from './dom'
import { Group } from './rules/builder'
import { isBlank, newRule } from './rules/drafts'

const PREVIEW_DELAY_MS = 250

const host = find('#builder')
const { subjects, filter: saved, maxDepth }: BuilderSetup = JSON.parse(host.dataset.setup ?? '')

const Preview: FC<{ of: SegmentPreview | string }> = ({ of }) =>
  typeof of === 'string' ? (
    <p class="quiet">{of}</p>
  ) : (
    <div>
      <p>
        <strong>{count(of.total, 'contact')}</strong>
      </p>
      <ul class="sample">
        {of.sample.map((contact) => (
          <li key={contact.id}>
            <a href={`${BASE}/contacts/${contact.id}`}>{nameOf(contact)}</a>
            <span class="quiet">{nameOf(contact) !== contact.email && contact.email}</span>
          </li>
        ))}
      </ul>
    </div>
  )

const Builder: FC = () => {
  const [filter, setFilter] = useState<Rules>(saved ?? { match: 'all', conditions: [newRule(subjects[0])] })
  const [{ preview, issues }, setOutcome] = useState<{ preview: SegmentPreview | string; issues: Refusal['issues'] }>({
    preview: 'Counting…',
    issues: [],
  })
  useEffect(() => {
    const asking = new AbortController()
    const ask = async (): Promise<void> => {
      try {
        setOutcome({
          preview: isBlank(filter)
            ? 'Give each condition a value.'
            : await call('POST', '/segments/preview', { filter }, asking.signal),
          issues: [],
        })
      } catch (error) {
        if (!asking.signal.aborted)
          setOutcome({ preview: messageOf(error), issues: error instanceof Refusal ? error.issues : [] })
      }
    }
    const timer = setTimeout(ask, PREVIEW_DELAY_MS)
    return () => {
      clearTimeout(timer)
      asking.abort()
    }
  }, [filter])
  return (
    <div>
      <input type="hidden" name="filter:json" value={JSON.stringify(filter)} />
      <Group part={filter} path="filter" issues={issues} subjects={subjects} levels={maxDepth} onChange={setFilter} />
      {createPortal(<Preview of={preview} />, find('#preview'))}
    </div>
  )
}

render(<Builder />, host)
