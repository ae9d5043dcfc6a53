import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { commit, ofBook } from '../book/commit'
import { newestEvent } from '../book/events'
import type { Scope } from '../book/scope'
import { tagIdsIn } from '../crm/contacts/filter/rules'
import { NamedRecords } from '../crm/named-repository'
import type { ResolvedTag } from '../crm/tags/repository'
import { selectResolvedTags } from '../crm/tags/repository'
import type { Source } from '../mail/template'
import { StaleRead } from '../platform/db/failures'
import type { Statement } from '../platform/db/sql'
import { failIf, int, listOf, only } from '../platform/db/sql'
import { invalid } from '../platform/errors'
import { CHUNK_CONTACTS, MAX_TAGS_PER_CONTACT } from '../platform/limits'
import type { Definition, Outline } from './definition'
import { allRulesOf, outlineOf, SILENT_LOOK } from './definition'
import { recordEventFrom } from './events'
import { AUTOMATIONS_PER_PAGE, MAX_AUTOMATIONS } from './limits'
import { hasEnabledAutomation, wakeRunner } from './runner/state-repository'
import type { AutomationRow } from './tables'

export const automationRecords = new NamedRecords<AutomationRow>('automation', AUTOMATIONS_PER_PAGE)

/** An automation without its definition. `tag_id` is that of its trigger's tag, or of the tag into which that was merged. */
export type Outlined = Omit<AutomationRow, 'outline' | 'definition'> & { outline: Outline; tag_id: string | null }

export type StoredOutline = Omit<Outlined, 'outline'> & { outline: string }

export const parseOutlined = (row: StoredOutline): Outlined => ({ ...row, outline: JSON.parse(row.outline) })

export function selectOutlines(scope: Scope, where: SQL = sql`1`): SQL<StoredOutline> {
  const asked = sql`outline ->> '$.trigger.tag_id'`
  return sql`
    SELECT book, id, name, is_enabled, allows_reentry, problem, last_event, taken, next_at, watched, backlog_before, backlog_at,
      author_id, created_at, updated_at, outline, coalesce((
        SELECT tags.id FROM tag_aliases alias CROSS JOIN tags ON tags.key = tag_key
        WHERE alias.workspace_id = ${scope.workspaceId} AND alias.id = ${asked}
      ), ${asked}) AS tag_id
    FROM automations WHERE book = ${scope.book} AND ${where} ORDER BY id`
}

export async function findOutlines(scope: Scope): Promise<Outlined[]> {
  return (await scope.db.all(selectOutlines(scope))).map(parseOutlined)
}

export type NamedThings = {
  tags: ResolvedTag[]
  /** JSON: its name, its filter, and what the names in that stood for. */
  segment: string | null
  templates: ({ id: string } & Source)[]
  automations: { id: string; is_enabled: number; allows_reentry: number }[]
  /** Whether the workspace has more tags than one contact can have. */
  hasManyTags: boolean
}

export async function findNamedThings(scope: Scope, definition: Definition): Promise<NamedThings> {
  const { trigger, steps } = definition
  const tagIds = [trigger, ...steps].flatMap((part) => ('tag_id' in part ? part.tag_id : []))
  const templateIds = steps.flatMap((step) => (step.type === 'send' && step.template_id) || [])
  const saved = sql`segments WHERE book = ${scope.book} AND id = ${'segment_id' in trigger ? trigger.segment_id : ''}`
  const [tags, rest, templates, automations] = await scope.db.batch([
    selectResolvedTags(
      scope,
      [...tagIds, ...allRulesOf(definition).flatMap(tagIdsIn)],
      sql`(SELECT tag_ids FROM ${saved})`,
    ),
    sql<{ segment: string | null; tag_count: number }>`
      SELECT (SELECT json_array(name, filter, meanings) FROM ${saved}) AS segment, ${ofBook(scope, sql`tag_count`)} AS tag_count`,
    sql<
      NamedThings['templates'][number]
    >`SELECT id, subject, body FROM templates WHERE book = ${scope.book} AND id IN ${listOf(templateIds)}`,
    sql<NamedThings['automations'][number]>`
      SELECT id, is_enabled, allows_reentry FROM automations WHERE book = ${scope.book} AND id IN ${listOf(outlineOf(definition).enrolsIn)}`,
  ])
  const { segment, tag_count } = only(rest)
  return { tags, segment, templates, automations, hasManyTags: tag_count > MAX_TAGS_PER_CONTACT }
}

export function limitAutomations(scope: Scope): Statement {
  return failIf(sql`(SELECT count(*) FROM automations WHERE book = ${scope.book}) >= ${MAX_AUTOMATIONS}`, () =>
    invalid({ path: '', message: `A workspace can have ${MAX_AUTOMATIONS} automations. Delete one first` }),
  )
}

/** Lets a change commit only where no one has edited or stopped the automation since it was read. */
export function requireSameAutomation(
  scope: Scope,
  { id, updated_at }: Pick<AutomationRow, 'id' | 'updated_at'>,
): Statement {
  return automationRecords.requireThat(scope, id, sql`updated_at = ${updated_at}`, () => new StaleRead())
}

/** What has happened so far does not set it off. */
export function startListening(scope: Scope, id: string): SQL {
  return automationRecords.update(scope, id, sql`last_event = coalesce(${newestEvent(int(scope.book))}, 0), taken = 0`)
}

export function switchOff(scope: Scope, id: string, problem: string | null): SQL {
  return automationRecords.update(
    scope,
    id,
    sql`is_enabled = 0, problem = ${problem}, updated_at = max(updated_at + 1, ${Date.now()})`,
  )
}

/** Its enrolments go first, in chunks. From the first on it is switched off. */
export async function removeAutomation(scope: Scope, { id, name }: AutomationRow): Promise<void> {
  const own = sql`book = ${scope.book} AND automation_id = ${id}`
  const some = sql`SELECT contact_key, automation_id, number FROM enrolments WHERE ${own} LIMIT ${CHUNK_CONTACTS}`
  const isEmpty = sql`NOT EXISTS (${some})`
  for (let more = true; more; ) {
    const event = sql`SELECT json_array(${id}) AS target_ids, ${JSON.stringify({ name })} AS details WHERE ${isEmpty}`
    const changes = [
      automationRecords.requireExisting(scope, id),
      switchOff(scope, id, null),
      sql`DELETE FROM automation_sets WHERE ${own}`,
      sql`DELETE FROM enrolments WHERE (contact_key, automation_id, number) IN (${some})`,
      sql`${automationRecords.delete(scope, id)} AND ${isEmpty}`,
      recordEventFrom(scope, 'automation.deleted', event),
      wakeRunner(scope),
    ]
    const [left] = await commit(scope, changes, sql`SELECT 1 FROM ${automationRecords.one(scope, id)}`)
    more = left.length > 0
  }
}

/** The original may have sent their mail since the backup was taken. The others go on, and hear nothing of the past. */
export function haltAfterRestore(scope: Scope): Statement[] {
  const problem =
    'The workspace was restored from a backup. Some people may have had their next mail since that was taken.'
  return [
    sql`UPDATE automations SET last_event = coalesce(${newestEvent(int(scope.book))}, 0), taken = 0,
      next_at = iif(outline ->> '$.trigger.segment_id' IS NULL, next_at, ${SILENT_LOOK}) WHERE book = ${scope.book}`,
    sql`UPDATE automations SET is_enabled = 0, problem = ${problem} WHERE book = ${scope.book} AND is_enabled AND outline ->> 'isOutward'`,
    sql`
      UPDATE automation_runners SET holder = NULL, held_until = 0, due_at = 0, last_event = coalesce(${newestEvent(int(scope.book))}, 0),
        is_on = ${hasEnabledAutomation(scope)}
      WHERE book = ${scope.book}`,
  ]
}
