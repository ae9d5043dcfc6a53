// The page of the builder, which is browser/automation.tsx.
import { z } from '@hono/zod-openapi'
import { NewAutomation, type SavedAutomation } from '../../../automations/schemas'
import { createAutomation, getAutomation, updateAutomation } from '../../../automations/service'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { MAX_SEGMENT_DEPTH } from '../../../crm/contacts/limits'
import { listMembers } from '../../../operations/people/service'
import type { Issue } from '../../../platform/errors'
import { parseObject } from '../../../platform/text/json'
import type { Vocabulary } from '../../automation-words'
import { ALL, action, type Page, parse, type View } from '../../page'
import { Field, Form } from '../../ui/form'
import { Panel } from '../../ui/parts'
import { Seen, SeenAt } from '../../ui/seen'
import { type Draft, EXAMPLES } from './examples'
import { vocabularyFor } from './vocabulary'

const NEW = 'new'

/** `id` is absent for a new automation. `issues` are those for which a save was refused. */
export type AutomationSetup = Vocabulary & {
  id?: string | undefined
  draft: Draft
  issues: Issue[]
  maxDepth: number
  members: string[]
  categories: [key: string, name: string][]
  zone: string
  fieldKeys: string[]
}

const Saving = z.object({ name: z.string(), automation: z.record(z.string(), z.unknown()), seen_at: SeenAt })

function save(
  scope: Scope,
  { name, automation, seen_at }: z.infer<typeof Saving>,
  id: string,
  view: View,
): Promise<SavedAutomation> {
  const [input, enter] = [
    parse(NewAutomation, { ...automation, name }),
    (other: string): Promise<Scope> => view.enter(other, 'member'),
  ]
  return id === NEW ? createAutomation(scope, input, enter) : updateAutomation(scope, id, input, enter, seen_at)
}

export const editPage: Page = {
  path: '/automations/:id/edit',
  role: 'admin',
  actions: { save: action('admin', Saving, save, ({ id }) => ({ notice: 'Saved.', go: `/automations/${id}` })) },
  async render(view) {
    const { scope, id, base, url, failure } = view
    const [saved, layout, members] = await Promise.all([
      id === NEW ? undefined : getAutomation(scope, id),
      layoutOf(scope),
      listMembers(scope, ALL),
    ])
    const example = new Map(Object.entries(EXAMPLES)).get(url.searchParams.get('example') ?? '')
    const first: Draft = saved ?? {
      name: example?.title ?? '',
      ...(example?.draft(layout) ?? { trigger: { type: 'contact_created' }, steps: [], allows_reentry: false }),
    }
    const typed = parseObject(String(failure?.values.get('automation:json')))
    // What the builder has sent, it can draw again.
    const draft = typed && Array.isArray(typed.steps) && typed.trigger ? (typed as Draft) : first
    const setup: AutomationSetup = {
      ...(await vocabularyFor(view, [draft])),
      ...{ id: saved?.id, draft, issues: failure?.issues ?? [], maxDepth: MAX_SEGMENT_DEPTH, zone: layout.timeZone },
      fieldKeys: layout.fields.map(({ key }) => key),
      members: members.data.map(({ email }) => email),
      categories: layout.categories.map(({ key, name }) => [key, name]),
    }
    const back = (
      <a class="button" href={`${base}/automations${saved ? `/${id}` : ''}`}>
        Cancel
      </a>
    )
    const body = (
      <div class="automation-editor">
        <Form action="save" submit="Save" beside={back}>
          <Seen at={saved?.updated_at} />
          <Panel title="Name">
            <Field
              name="name"
              label="Name"
              value={first.name}
              isRequired
              isLabelHidden
              hint={saved ? undefined : 'It is saved switched off, so that you can try it first.'}
            />
          </Panel>
          <div id="builder" data-setup={JSON.stringify(setup)} />
          <noscript>The builder needs JavaScript.</noscript>
        </Form>
      </div>
    )
    return { title: saved ? `Edit ${saved.name}` : 'New automation', body, script: 'automation.js' }
  },
}
