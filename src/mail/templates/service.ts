import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import { requireNoObjection } from '../../book/feature'
import { requireAsSeen } from '../../book/records'
import type { Scope } from '../../book/scope'
import type { NameQuery } from '../../crm/name-query'
import { NamedRecords } from '../../crm/named-repository'
import { invalid } from '../../platform/errors'
import type { Page } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { readBrand } from '../brand/brand'
import { MAX_TEXTS_PER_PAGE } from '../limits'
import type { Content } from '../mailer'
import { renderSample } from '../sample'
import type { Source } from '../template'
import { recordEvent } from './events'
import type { NewTemplate, Template, TemplateDraft, TemplateUpdate, Wording } from './schemas'
import type { TemplateRow } from './tables'

const records = new NamedRecords<TemplateRow>('template', MAX_TEXTS_PER_PAGE)

export function listTemplates(scope: Scope, query: NameQuery): Promise<Page<Template>> {
  return records.list(scope, query, present)
}

export async function getTemplate(scope: Scope, id: string): Promise<Template> {
  return present(await records.get(scope, id))
}

export async function createTemplate(scope: Scope, input: NewTemplate): Promise<Template> {
  await renderSample(scope, input, undefined, false)
  const row = { id: uuid(), ...input, created_at: Date.now(), updated_at: Date.now() }
  scope.storage.noteForRepeat(row.id)
  await commit(scope, [
    records.insert(scope, row),
    recordEvent(scope, 'template.created', [row.id], { name: row.name }),
  ])
  return present(row)
}

/** `seenAt` is the `updated_at` that the caller's page was drawn with. */
export async function updateTemplate(
  scope: Scope,
  id: string,
  update: TemplateUpdate,
  seenAt?: string,
): Promise<Template> {
  const before = await records.get(scope, id)
  const { name = before.name, subject = before.subject, body = before.body } = update
  if (name === before.name && subject === before.subject && body === before.body) return present(before)
  await renderSample(scope, { subject, body }, undefined, false)
  requireAsSeen('template', before, seenAt)
  const columns = {
    name: update.name,
    subject: update.subject,
    body: update.body,
    updated_at: Math.max(Date.now(), before.updated_at + 1),
  }
  return present(await records.edit(scope, id, columns, recordEvent(scope, 'template.updated', [id])))
}

export async function deleteTemplate(scope: Scope, id: string): Promise<void> {
  const { name } = await records.get(scope, id)
  await requireNoObjection(scope, { templateId: id })
  await records.remove(scope, id, recordEvent(scope, 'template.deleted', [id], { name }))
}

export async function previewTemplate(scope: Scope, draft: TemplateDraft): Promise<Content> {
  return renderSample(scope, await sourceOf(scope, draft), draft.contact_id, false, await readBrand(scope))
}

/** What is given in place, else the template's, else what was there `before`. */
export async function sourceOf(scope: Scope, wording: Wording, before?: Source): Promise<Source> {
  const base = wording.template_id ? await records.get(scope, wording.template_id) : before
  const { subject = base?.subject, body = base?.body } = wording
  if (subject !== undefined && body !== undefined) return { subject, body }
  throw invalid({
    path: subject === undefined ? 'subject' : 'body',
    message: 'Give a subject and a body, or a template_id',
  })
}

function present({ id, name, subject, body, created_at, updated_at }: Omit<TemplateRow, 'book'>): Template {
  return { id, name, subject, body, created_at: isoTime(created_at), updated_at: isoTime(updated_at) }
}
