import type { FC } from 'hono/jsx'
import { z } from 'zod'
import { NewTag, type Tag, TagQuery, TagUpdate } from '../../crm/tags/schemas'
import { createTag, deleteTag, getTag, listTags, mergeTags, updateTag } from '../../crm/tags/service'
import { Id } from '../../platform/schemas'
import { ALL, action, command, type Page, pageIn, parse } from '../page'
import { Drawer, Field, Form, type Option } from '../ui/form'
import { Chip, Panel, Table } from '../ui/parts'
import { count } from '../words'

const COLORS: Option[] = [
  ['', 'Grey'],
  ['#dc2626', 'Red'],
  ['#d97706', 'Amber'],
  ['#16a34a', 'Green'],
  ['#0d9488', 'Teal'],
  ['#2563eb', 'Blue'],
  ['#7c3aed', 'Violet'],
  ['#db2777', 'Pink'],
]

const TagFields: FC<{ tag?: Tag }> = ({ tag }) => (
  <>
    <Field name="name" label="Name" value={tag?.name} isRequired />
    <div class="pairs">
      <Field name="color" label="Colour" as="nullable" value={tag?.color} options={COLORS} />
      <Field name="emoji" label="Emoji" as="nullable" value={tag?.emoji} />
    </div>
  </>
)

export const tagsPage: Page = {
  path: '/tags',
  actions: { create: action('member', NewTag, createTag, 'Tag created.') },
  async render(view) {
    const { search } = parse(TagQuery, { search: view.url.searchParams.get('search') ?? '' })
    const { data, nextCursor, total } = await listTags(view.scope, { ...pageIn(view, 100), search })
    const tools = (
      <Drawer label="New tag" action="create" isPrimary>
        <Form action="create" submit="Create" blame="name">
          <TagFields />
        </Form>
      </Drawer>
    )
    const columns = {
      Tag: (tag: Tag) => (
        <a class="bare" href={`${view.base}/tags/${tag.id}`}>
          <Chip tag={tag} />
        </a>
      ),
      '#Contacts': (tag: Tag) => <a href={`${view.base}/contacts?tag_ids=${tag.id}`}>{count(tag.contact_count)}</a>,
      '': (tag: Tag) => view.role !== 'viewer' && <a href={`${view.base}/tags/${tag.id}`}>Edit or merge</a>,
    }
    const body = (
      <>
        <form class="row">
          <input type="search" name="search" value={search} aria-label="Find a tag" placeholder="Find a tag" />
          <button type="submit">Find</button>
          <span class="quiet">{count(total ?? 0, 'tag')}</span>
        </form>
        <Table
          label="Tags"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={
            search
              ? 'No tag has that in its name.'
              : 'There are no tags yet. Create one here, or select contacts in the table and tag them.'
          }
        />
      </>
    )
    return { title: 'Tags', tools, body }
  },
}

export const tagPage: Page = {
  path: '/tags/:id',
  actions: {
    save: action(
      'member',
      TagUpdate,
      (scope, input, id) => updateTag(scope, id, input),
      () => ({ notice: 'Saved.', go: '/tags' }),
    ),
    merge: action(
      'member',
      z.object({ into: Id }),
      (scope, { into }, id) => mergeTags(scope, into, [id]),
      () => ({ notice: 'Merged.', go: '/tags' }),
    ),
    delete: command('member', deleteTag, 'Tag deleted.', '/tags'),
  },
  async render({ scope, id, base }) {
    const [tag, { data }] = await Promise.all([getTag(scope, id), listTags(scope, ALL)])
    const [holders, others] = [count(tag.contact_count, 'contact'), data.filter((other) => other.id !== id)]
    const tools = (
      <>
        <a class="button" href={`${base}/contacts?tag_ids=${id}`}>
          Show {holders}
        </a>
        {others.length > 0 && (
          <Form
            action="merge"
            submit="Merge"
            look="plain"
            confirm={`Move ${holders} from “${tag.name}” to another tag, and delete this one? Segments follow.`}
          >
            <Field
              name="into"
              label="Into"
              options={others.map((other) => [other.id, `${other.name} (${count(other.contact_count)})`])}
            />
          </Form>
        )}
        <Form
          action="delete"
          submit="Delete"
          look="danger"
          confirm={`Delete “${tag.name}”, and take it off ${holders}? The contacts stay.`}
        />
      </>
    )
    const body = (
      <Panel title="Name and look">
        <Form action="save" submit="Save" blame="name" onlyChanges isReadable>
          <TagFields tag={tag} />
        </Form>
      </Panel>
    )
    return { title: tag.name, tools, body }
  },
}
