import { v7 as uuid } from 'uuid'
import { expectLayout, layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { upsertContacts } from '../../crm/contacts/bulk/upsert'
import { openSecret } from '../../crm/settings/secrets'
import { settingsDocument } from '../../crm/settings/service'
import { insertInteraction } from '../../crm/timeline/repository'
import { invalid, TagbookError } from '../../platform/errors'
import { MAX_NAME_LENGTH } from '../../platform/limits'
import { issuesOf } from '../../platform/schemas'
import { hmacSha256, isSameSecret } from '../../platform/text/bytes'
import { parseJson } from '../../platform/text/json'
import { answersOf, contactOf, detailsOf } from './answers'
import { AlreadyTakenIn, takeOnce } from './repository'
import { TallyEvent } from './schemas'

/** Creates or updates the contact, tags it and logs the form, all in one commit and once for each submission. */
export async function takeInTally(scope: Scope, body: string, signature: string): Promise<void> {
  expectLayout(scope)
  const { tally } = await settingsDocument.read(scope)
  await verify(scope, tally.signing_secret, body, signature)
  const { data: event, error } = TallyEvent.safeParse(parseJson(body))
  if (error) throw invalid(issuesOf(error))
  if ((event.eventType ?? 'FORM_RESPONSE') !== 'FORM_RESPONSE') return
  const { submissionId, responseId, formId, formName, createdAt, fields } = event.data
  const submission = submissionId ?? responseId ?? event.eventId
  if (!submission) throw invalid({ path: 'data.submissionId', message: 'Expected the id of the submission' })

  const [answers, now] = [answersOf(fields), Date.now()]
  const contact = { ...contactOf(answers, await layoutOf(scope)), tags: tally.tags }
  const entry = {
    id: uuid(),
    type: 'form' as const,
    summary: formName?.slice(0, MAX_NAME_LENGTH).toWellFormed().replaceAll('\0', '') ?? null,
    details: { form_id: formId?.slice(0, MAX_NAME_LENGTH), submission_id: submission, answers: detailsOf(answers) },
    occurredAt: Math.min(Date.parse(createdAt ?? '') || now, now),
    now,
  }
  const once = [
    ...takeOnce(scope, `tally ${submission}`),
    ...insertInteraction(scope, 'email', contact.email ?? '', entry),
  ]
  const save = async (input: object): Promise<string | undefined> =>
    (await upsertContacts(scope, [input], { alongside: (_, __, { errors }) => (errors.length > 0 ? [] : once) }))
      .errors[0]?.message
  try {
    // Answers that the contact has no room for must not cost the submission.
    const refusal =
      (await save(contact)) &&
      (await save({ ...contact, custom_fields: undefined })) &&
      (await save({ email: contact.email }))
    if (refusal) throw invalid({ path: 'data.fields', message: refusal })
  } catch (thrown) {
    if (!(thrown instanceof AlreadyTakenIn)) throw thrown
  }
}

/** Tally's own example signs the JSON as it is written again, which may differ from the body. Either will do. */
async function verify(scope: Scope, sealed: string | null, body: string, signature: string): Promise<void> {
  if (sealed) {
    const secret = await openSecret(scope, sealed, 'Tally signing secret')
    for (const text of [body, JSON.stringify(parseJson(body) ?? null)]) {
      if (isSameSecret(signature, (await hmacSha256(secret, text)).toBase64())) return
    }
  }
  throw new TagbookError(
    'UNAUTHORIZED',
    "Tally-Signature does not fit. Set the same signing secret in Tally and in the workspace's settings.",
  )
}
