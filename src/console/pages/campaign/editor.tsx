import type { Child } from 'hono/jsx'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { listSegments } from '../../../crm/segments/service'
import { listTags } from '../../../crm/tags/service'
import type { Campaign } from '../../../mail/campaigns/schemas'
import { ALL } from '../../page'
import { Field, Form, type Option } from '../../ui/form'
import { Panel } from '../../ui/parts'

export async function editor(scope: Scope, campaign: Partial<Campaign>): Promise<Child> {
  const [{ categories, fields }, segments, tags] = await Promise.all([
    layoutOf(scope),
    listSegments(scope, ALL),
    listTags(scope, ALL),
  ])
  const option = (filter: object, name: string): Option => [JSON.stringify(filter), name]
  const audiences = [
    option({ all: true }, 'Everyone'),
    ...segments.data.map(({ id, name }) => option({ segment_id: id }, `Segment: ${name}`)),
    ...tags.data.map(({ id, name }) => option({ tag_ids: [id] }, `Tag: ${name}`)),
  ]
  const names = ['first_name | there', 'company', ...fields.slice(0, 3).map(({ key }) => key), 'unsubscribe']
  return (
    <Panel title="Message">
      <Form action="save" submit="Save and preview" isReadable>
        <Field name="name" label="Name" value={campaign.name} isRequired hint="Only your team sees it." />
        <Field name="subject" label="Subject" value={campaign.subject} isRequired />
        <Field
          name="body"
          label="Body"
          type="textarea"
          rows={12}
          value={campaign.body}
          isRequired
          hint={`Markdown, with merge fields: ${names.map((name) => `{{${name}}}`).join(', ')}`}
        />
        <Field
          name="audience"
          label="Audience"
          as="jsons"
          value={campaign.audience?.map((filter) => JSON.stringify(filter))}
          options={audiences}
          hint="Whoever is in any of these gets it once."
        />
        <Field
          name="category"
          label="Category"
          as="nullable"
          value={campaign.category}
          options={[
            ['', 'None: all who have not unsubscribed'],
            ...categories.map(({ key, name }): Option => [key, `${name}: only its subscribers`]),
          ]}
        />
      </Form>
    </Panel>
  )
}
