// Takes over the tags of a system that kept them globally, with duplicates and no owner.
import type { Scope } from '../../book/scope'
import type { TagFields } from '../../book/tags'
import { saveContacts } from '../../crm/contacts/repository'
import { NewTag } from '../../crm/tags/schemas'
import { fieldsOf } from '../../crm/tags/service'
import { scopesAsOperator } from '../../directory/workspaces/service'
import type { Storage } from '../../platform/db/storage'
import { describeIssues, invalid, noWorkspace } from '../../platform/errors'
import { MAX_TAGS_PER_CONTACT } from '../../platform/limits'
import { Email, issuesOf } from '../../platform/schemas'
import { ADOPTION_CHUNK, MAX_ADOPTING_WORKSPACES } from './limits'
import { findLinkStates } from './repository'
import type { Adoption, AdoptionReport, Changes, Unmatched } from './schemas'

/** A tag that a workspace is to have, on the contact with this email or on none. */
type Use = { tag: TagFields; email: string | null }

export async function adoptTags(
  storage: Storage,
  { tags: given, default_workspace_id, dry_run }: Adoption,
): Promise<AdoptionReport> {
  const unmatched: Unmatched[] = []
  const { unused, uses, duplicates_merged } = gather(given, unmatched)
  if (uses.size > MAX_ADOPTING_WORKSPACES) {
    throw invalid({
      path: 'tags',
      message: `One call can name ${MAX_ADOPTING_WORKSPACES} workspaces. Send the others' contacts in another`,
    })
  }
  const { named, oldest } = await scopesAsOperator(storage, [...uses.keys(), default_workspace_id ?? ''])
  const scopeOf = (id: string): Scope | undefined => named.find(({ workspaceId }) => workspaceId === id)
  const home = default_workspace_id ? scopeOf(default_workspace_id) : oldest
  if (oldest && default_workspace_id && !home) throw noWorkspace(default_workspace_id)

  const run = new Run(dry_run, unmatched)
  for (const [workspace_id, list] of uses) {
    const scope = scopeOf(workspace_id)
    if (scope) await run.adopt(scope.quiet, [...list.values()])
    else {
      for (const { tag, email } of list.values()) {
        unmatched.push({ tag: tag.name, workspace_id, email: email ?? '', reason: 'There is no such workspace' })
      }
    }
  }
  if (home) {
    await run.adopt(
      home.quiet,
      unused.map((tag) => ({ tag, email: null })),
    )
  }

  const workspaces = [...run.changes].map(([workspace_id, changes]) => ({ workspace_id, ...changes }))
  const sum = (count: keyof Changes): number => workspaces.reduce((total, each) => total + each[count], 0)
  const [tags_created, assignments_created] = [sum('tags_created'), sum('assignments_created')]
  const message = home
    ? `${dry_run ? 'Would create' : 'Created'} ${tags_created} tags and ${assignments_created} assignments. Not matched: ${unmatched.length}.`
    : 'There is no workspace, so nothing was changed. Create one, and send this again.'
  return { dry_run, message, tags_created, assignments_created, duplicates_merged, workspaces, unmatched }
}

/** Merges duplicates, keeping the first spelling, colour and emoji, and sorts their uses by workspace. */
function gather(
  given: Adoption['tags'],
  unmatched: Unmatched[],
): { unused: TagFields[]; uses: Map<string, Map<string, Use>>; duplicates_merged: number } {
  const tags = new Map<string, TagFields>()
  const uses = new Map<string, Map<string, Use>>()
  // A tag that names contacts belongs to their workspaces, and to no other even where none is found.
  const claimed = new Set<TagFields>()
  let duplicates_merged = 0
  for (const { contacts, ...input } of given) {
    const fields = usableFields(input, unmatched)
    if (!fields) continue
    const tag = tags.get(fields.folded_name) ?? fields
    if (tag !== fields) duplicates_merged++
    tags.set(
      tag.folded_name,
      Object.assign(tag, { color: tag.color ?? fields.color, emoji: tag.emoji ?? fields.emoji }),
    )
    for (const contact of contacts) {
      claimed.add(tag)
      const [id, email] = [contact.workspace_id.toLowerCase(), Email.safeParse(contact.email).data]
      if (email) {
        uses.set(id, (uses.get(id) ?? new Map<string, Use>()).set(`${tag.folded_name}\n${email}`, { tag, email }))
      } else unmatched.push({ tag: tag.name, ...contact, reason: 'This is no email address' })
    }
  }
  return { unused: [...tags.values()].filter((tag) => !claimed.has(tag)), uses, duplicates_merged }
}

/** A colour or emoji that is not valid is reported, and the tag goes without. */
function usableFields(input: NewTag, unmatched: Unmatched[]): TagFields | undefined {
  const { data, error } = NewTag.safeParse(input)
  if (data) return fieldsOf(data)
  const issues = issuesOf(error)
  unmatched.push({ tag: input.name, reason: describeIssues(issues) })
  const rest = NewTag.safeParse({ ...input, ...Object.fromEntries(issues.map(({ path }) => [path, null])) }).data
  return rest && fieldsOf(rest)
}

/** Writes only what is missing, so a second run goes on where the first has failed. */
class Run {
  readonly changes = new Map<string, Changes>()

  constructor(
    private readonly isDry: boolean,
    private readonly unmatched: Unmatched[],
  ) {}

  async adopt(scope: Scope, uses: Use[]): Promise<void> {
    const workspace_id = scope.workspaceId
    const changes = this.changes.get(workspace_id) ?? { tags_created: 0, assignments_created: 0 }
    const created = new Set<TagFields>()
    const tagCounts = new Map<string, number>()
    for (let start = 0; start < uses.length; start += ADOPTION_CHUNK) {
      const chunk = uses.slice(start, start + ADOPTION_CHUNK)
      const states = await findLinkStates(
        scope,
        chunk.map(({ tag, email }) => [tag.folded_name, email]),
      )
      const tagged = chunk.flatMap(({ tag, email }, i) => {
        const { contact_id = null, has_tag, has_link, tag_count = 0 } = states[i] ?? {}
        if (email && !contact_id) {
          this.unmatched.push({ tag: tag.name, workspace_id, email, reason: 'The workspace has no such contact' })
          return []
        }
        if (email && !has_link) {
          const count = tagCounts.get(email) ?? tag_count
          if (count >= MAX_TAGS_PER_CONTACT) {
            this.unmatched.push({
              tag: tag.name,
              workspace_id,
              email,
              reason: `The contact has ${count} tags, and can have no more`,
            })
            return []
          }
          tagCounts.set(email, count + 1)
          changes.assignments_created++
        }
        if (!has_tag) created.add(tag)
        return (contact_id ? has_link : has_tag) ? [] : { id: contact_id, tags: [tag] }
      })
      if (tagged.length > 0 && !this.isDry) await saveContacts(scope, { tagged })
      this.changes.set(workspace_id, changes)
    }
    changes.tags_created += created.size
  }
}
