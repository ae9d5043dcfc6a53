import { layoutOf } from '../../book/layout'
import type { Rules } from '../../crm/contacts/filter/rule-schemas'
import { tagIdsIn } from '../../crm/contacts/filter/rules'
import { MAX_SEGMENT_DEPTH } from '../../crm/contacts/limits'
import { NewSegment, type Segment } from '../../crm/segments/schemas'
import { createSegment, deleteSegment, getSegment, listSegments, updateSegment } from '../../crm/segments/service'
import { namesOfTags } from '../../crm/tags/service'
import { parseJson } from '../../platform/text/json'
import { action, command, type Page, pageIn } from '../page'
import type { Subject } from '../rule-words'
import { subjectsOf } from '../subjects'
import { Field, Form } from '../ui/form'
import { Icon } from '../ui/icon'
import { Empty, Panel, Table, When } from '../ui/parts'

export type BuilderSetup = { subjects: Subject[]; filter: Rules | undefined; maxDepth: number }

const NEW = 'new'

export const segmentsPage: Page = {
  path: '/segments',
  async render(view) {
    const { data, nextCursor } = await listSegments(view.scope, pageIn(view))
    const columns = {
      Segment: ({ id, name }: Segment) => <a href={`${view.base}/segments/${id}`}>{name}</a>,
      Changed: ({ updated_at }: Segment) => <When at={updated_at} />,
      '': ({ id }: Segment) => <a href={`${view.base}/contacts?segment_id=${id}`}>Show contacts</a>,
    }
    return {
      title: 'Segments',
      tools: view.role !== 'viewer' && (
        <a class="button primary" href={`${view.base}/segments/${NEW}`}>
          <Icon name="add" />
          New segment
        </a>
      ),
      body: (
        <Table
          label="Segments"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={
            <Empty
              icon="segment"
              title="There are no segments yet"
              action={
                <a class="button" href={`${view.base}/contacts`}>
                  Filter the contacts
                </a>
              }
            >
              A segment is a saved filter that stays up to date, and that a campaign can go to. Filter the contacts and
              choose Save as segment, or build one here.
            </Empty>
          }
        />
      ),
    }
  },
}

export const segmentPage: Page = {
  path: '/segments/:id',
  actions: {
    save: action(
      'member',
      NewSegment,
      (scope, input, id) => (id === NEW ? createSegment(scope, input) : updateSegment(scope, id, input)),
      ({ id }) => ({ notice: 'Segment saved.', go: `/segments/${id}` }),
    ),
    delete: command('member', deleteSegment, 'Segment deleted.', '/segments'),
  },
  async render(view) {
    const { scope, id, base, failure } = view
    const segment = id === NEW ? undefined : await getSegment(scope, id)
    // What the builder has sent, it can draw again.
    const typed = parseJson(String(failure?.values.get('filter:json'))) as Rules | null | undefined
    const setup: BuilderSetup = {
      subjects: subjectsOf(await layoutOf(scope), await namesOfTags(scope, segment ? tagIdsIn(segment.filter) : [])),
      filter: typed ?? segment?.filter,
      maxDepth: MAX_SEGMENT_DEPTH,
    }
    const tools = segment && (
      <>
        <a class="button" href={`${base}/contacts?segment_id=${id}`}>
          Show contacts
        </a>
        <Form
          action="delete"
          submit="Delete"
          look="danger"
          confirm={`Delete 1 segment, “${segment.name}”? No contact is deleted. Campaigns that name it cannot be sent.`}
        />
      </>
    )
    const body = (
      <>
        <Panel title="Who is in it">
          <Form action="save" submit="Save" isReadable>
            <Field name="name" label="Name" value={segment?.name} isRequired />
            <div id="builder" data-setup={JSON.stringify(setup)} />
            <noscript>The builder needs JavaScript.</noscript>
          </Form>
        </Panel>
        <Panel title="Preview">
          <div id="preview" aria-live="polite" />
        </Panel>
      </>
    )
    return { title: segment?.name ?? 'New segment', tools, body, script: 'segment.js' }
  },
}
