// The things that an event is about, by name and with links.

import type { Child } from 'hono/jsx'
import { count } from '../../../words'

export const NAMED_IN_A_SENTENCE = 3

const NOUNS: Record<string, string> = { key: 'API key', member: 'person', view: 'saved view' }

const PATHS: Record<string, (id: string) => string> = {
  contact: (id) => `/contacts/${id}`,
  tag: (id) => `/tags/${id}`,
  segment: (id) => `/segments/${id}`,
  campaign: (id) => `/campaigns/${id}`,
  import: (id) => `/imports/${id}`,
  export: () => '/imports',
  automation: (id) => `/automations/${id}`,
  script: (id) => `/scripts/${id}`,
  field: () => '/settings',
  template: () => '/campaigns/templates',
  webhook: (id) => `/settings/webhooks/${id}`,
}

export class Mentions {
  constructor(
    private readonly base: string,
    /** By id, for what is still there. */
    private readonly names: Map<string, string>,
    /** What events have recorded, for what is not. */
    private readonly formerNames: Map<string, string>,
    /** The kinds that were looked up. Of any other, a thing without a name may well be there. */
    private readonly sought: string[],
  ) {}

  /** As "the tags A, B, C and 4 more". `isDeletion` spares a sentence about deleting from saying so twice. */
  of(kind: string, ids: string[], { isDeletion = false } = {}): Child {
    const noun = NOUNS[kind] ?? kind
    const isSought = this.sought.includes(kind)
    const named = ids.slice(0, isSought ? NAMED_IN_A_SENTENCE : 0).flatMap((id) => this.one(kind, id, isDeletion) ?? [])
    if (named.length === 0) {
      const some = ids.length === 1 ? `${/^[aeiou]/i.test(noun) ? 'an' : 'a'} ${noun}` : count(ids.length, noun)
      const isKnownGone = !isDeletion && isSought && ids.length <= NAMED_IN_A_SENTENCE
      return [some, isKnownGone && GONE]
    }
    const [isPerson, more] = [kind === 'contact' || kind === 'member', ids.length - named.length]
    const parts = [...named, ...(more > 0 ? [isPerson ? count(more, `other ${noun}`) : `${count(more)} more`] : [])]
    return [!isPerson && `the ${noun}${ids.length > 1 ? 's' : ''} `, listed(parts)]
  }

  nameOf(id: string): string | undefined {
    return this.names.get(id)
  }

  private one(kind: string, id: string, isDeletion: boolean): Child | undefined {
    const [name, former, path] = [this.names.get(id), this.formerNames.get(id), PATHS[kind]?.(id)]
    if (name === undefined)
      return former === undefined ? undefined : (
        <>
          “{former}”{!isDeletion && GONE}
        </>
      )
    // After a merge, the old id leads to what it went into.
    if (isDeletion && former !== undefined) return <>“{former}”</>
    return path ? <a href={this.base + path}>{name}</a> : <b>{name}</b>
  }
}

const GONE = ' (no longer there)'

export function listed(parts: Child[]): Child {
  return parts.map((part, i) => [i === 0 ? '' : i === parts.length - 1 ? ' and ' : ', ', part])
}
