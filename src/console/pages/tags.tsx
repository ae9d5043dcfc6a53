import type { FC } from 'hono/jsx'
import { z } from 'zod'
import { layoutOf } from '../../book/layout'
import { NewTag, type Tag, TagQuery, TagUpdate } from '../../crm/tags/schemas'
import { createTag, deleteTag, getTag, listTags, mergeTags, updateTag } from '../../crm/tags/service'
import { Id } from '../../platform/schemas'
import { action, command, type Page, pageIn, parse } from '../page'
import { Drawer, Field, Form, type Option } from '../ui/form'
import { Icon } from '../ui/icon'
import { Chip, Empty, Panel, Table } from '../ui/parts'
import { Picker } from '../ui/picker'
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
    const create = (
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
    if (!search && total === 0) {
      const empty = (
        <Empty icon="tag" title="Group people with tags" action={view.role !== 'viewer' && create}>
          A tag such as Volunteer or Donor marks any number of contacts. Make one here, or tick contacts in the table
          and tag them.
        </Empty>
      )
      return { title: 'Tags', body: empty }
    }
    const body = (
      <>
        <form class="row">
          <input type="search" name="search" value={search} aria-label="Find a tag" placeholder="Find a tag" />
          <button type="submit">
            <Icon name="search" /> Find
          </button>
          <span class="quiet">{count(total ?? 0, 'tag')}</span>
        </form>
        <Table
          label="Tags"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={<Empty icon="search" title="No tag has that in its name" />}
        />
      </>
    )
    return { title: 'Tags', tools: create, body }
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
      z.object({ into: z.string('Choose a tag from the list').pipe(Id) }),
      (scope, { into }, id) => mergeTags(scope, into, [id]),
      () => ({ notice: 'Merged.', go: '/tags' }),
    ),
    delete: command('member', deleteTag, 'Tag deleted.', '/tags'),
  },
  async render({ scope, id, base }) {
    const [tag, { fields }] = await Promise.all([getTag(scope, id), layoutOf(scope)])
    const [holders, limited] = [
      count(tag.contact_count, 'contact'),
      fields.filter(({ tag_ids }) => tag_ids.includes(id)),
    ]
    const labels = limited.map(({ label }) => `“${label}”`).join(', ')
    const tools = (
      <>
        <a class="button" href={`${base}/contacts?tag_ids=${id}`}>
          <Icon name="contacts" /> Show {holders}
        </a>
        <Form
          action="merge"
          submit="Merge"
          look="plain"
          confirm={`Move ${holders} from “${tag.name}” to another tag, and delete this one? Segments and fields follow.`}
        >
          <Picker name="into" label="Into" of="tags" />
        </Form>
        <Form
          action="delete"
          submit="Delete"
          look="danger"
          confirm={`Delete “${tag.name}”, and take it off ${holders}? The contacts stay.${labels && ` It will no longer bring them ${labels}.`}`}
        />
      </>
    )
    const body = (
      <div class="halves">
        <Panel title="Name and look">
          <Form action="save" submit="Save" blame="name" onlyChanges isReadable>
            <TagFields tag={tag} />
          </Form>
        </Panel>
        {limited.length > 0 && (
          <Panel title="Fields for this tag">
            <p>
              Contacts with this tag also get {labels}. A field's only tag cannot be deleted until you{' '}
              <a href={`${base}/settings`}>change the field</a>.
            </p>
          </Panel>
        )}
      </div>
    )
    return { title: tag.name, tools, body }
  },
}
