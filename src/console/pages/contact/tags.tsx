import type { FC } from 'hono/jsx'
import { z } from 'zod'
import type { Scope } from '../../../book/scope'
import type { Contact } from '../../../crm/contacts/schemas'
import { addTags, changeTag } from '../../../crm/contacts/service'
import { TagQuery } from '../../../crm/tags/schemas'
import { listTags } from '../../../crm/tags/service'
import { invalid } from '../../../platform/errors'
import { Name } from '../../../platform/schemas'
import { type Action, action, may, parse, useView } from '../../page'
import { Icon } from '../../ui/icon'
import { Chip } from '../../ui/parts'
import { NO_SUCH_TAG } from '../../words'

const ChosenTag = z.object({ name: Name, is_new: z.boolean().default(false) })

async function addChosenTag(scope: Scope, { name, is_new }: z.infer<typeof ChosenTag>, id: string): Promise<void> {
  if (!is_new && (await listTags(scope, parse(TagQuery, { name }))).data.length === 0)
    throw invalid({ path: '', message: NO_SUCH_TAG })
  await addTags(scope, id, { names: [name] })
}

export const tagActions: Record<string, Action> = {
  tag: action('member', ChosenTag, addChosenTag, 'Tag added.'),
  untag: action(
    'member',
    z.unknown(),
    (scope, _, tagId, view) => changeTag(scope, 'remove', view.id, tagId),
    'Tag removed.',
  ),
}

export const Tags: FC<Contact> = ({ tags }) => {
  const view = useView()
  const canTag = may(view, 'tag')
  const failure = view.failure?.action === 'tag' ? view.failure : undefined
  if (!canTag && tags.length === 0) return null
  return (
    <section class="record-tags" aria-label="Tags" data-part="tags" data-parts>
      {tags.map((tag) => (
        <div class="record-tag" data-part={tag.id}>
          <Chip tag={tag} />
          {canTag && (
            <form method="post">
              <input type="hidden" name="action" value="untag" />
              <input type="hidden" name="id" value={tag.id} />
              <button type="submit" aria-label={`Remove ${tag.name}`}>
                <Icon name="close" />
              </button>
            </form>
          )}
        </div>
      ))}
      {canTag && (
        <div class="add-tag" data-part="add">
          <form method="post" data-repeats>
            <input type="hidden" name="action" value="tag" />
            <input type="hidden" name="is_new:boolean" />
            <input
              type="text"
              name="name:text"
              aria-label="Add a tag"
              placeholder="+ Add a tag"
              required
              value={String(failure?.values.get('name:text') ?? '')}
              aria-invalid={failure && 'true'}
            />
            {failure && (
              <small class="error" role="alert">
                {failure.message}
              </small>
            )}
          </form>
        </div>
      )}
    </section>
  )
}
