// The list of templates, and the editor of one.

import type { FC } from 'hono/jsx'
import { layoutOf } from '../../../book/layout'
import { NewTemplate, type Template } from '../../../mail/templates/schemas'
import {
  createTemplate,
  deleteTemplate,
  getTemplate,
  listTemplates,
  updateTemplate,
} from '../../../mail/templates/service'
import { action, command, may, type Page, useView } from '../../page'
import { Field, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { MailEditor } from '../../ui/mail/editor'
import { LivePreview } from '../../ui/mail/live-preview'
import { Empty, Panel, Table, When } from '../../ui/parts'
import { Seen, SeenAt } from '../../ui/seen'
import { BrandLink } from './links'
import { ListHead, listQueryIn, NewLink } from './lists'

const [LIST, EDITOR] = ['/campaigns/templates', '/campaigns/template']

const remove = command('member', deleteTemplate, 'Template deleted.', LIST)

const Tools: FC<Template> = ({ id, name }) => {
  const view = useView()
  return (
    <>
      {may(view, 'delete') && (
        <a class="button" href={`${view.base}/campaigns/new?template=${id}`}>
          Use for a campaign
        </a>
      )}
      <Form
        action="delete"
        id={id}
        submit="Delete"
        look="danger"
        confirm={`Delete 1 template, “${name}”? Campaigns keep their copy.`}
      />
    </>
  )
}

export const templatesPage: Page = {
  path: LIST,
  actions: { delete: remove },
  async render(view) {
    const query = listQueryIn(view)
    const { data, nextCursor } = await listTemplates(view.scope, query)
    const columns = {
      Template: ({ id, name }: Template) => <a href={`${view.base}${EDITOR}?id=${id}`}>{name}</a>,
      Subject: ({ subject }: Template) => subject,
      Changed: ({ updated_at }: Template) => <When at={updated_at} />,
      '': (template: Template) => <Tools {...template} />,
    }
    const empty = query.search ? (
      'No template has these words in its name.'
    ) : (
      <Empty icon="template" title="No templates yet" action={<NewLink to={EDITOR} label="Write a template" />}>
        A template is a message that you send again and again, such as a welcome or a monthly letter. Start a campaign
        from it, and change only what is new.
      </Empty>
    )
    const body = (
      <>
        <ListHead of="templates" search={query.search} isEmpty={data.length === 0} />
        <Table label="Templates" rows={data} columns={columns} next={nextCursor} empty={empty} />
      </>
    )
    return { title: 'Templates', tools: <NewLink to={EDITOR} label="New template" />, body }
  },
}

export const templatePage: Page = {
  path: EDITOR,
  actions: {
    save: action(
      'member',
      NewTemplate.extend({ seen_at: SeenAt }),
      (scope, { seen_at, ...input }, id) =>
        id ? updateTemplate(scope, id, input, seen_at) : createTemplate(scope, input),
      ({ id }) => ({ notice: 'Template saved.', go: `${EDITOR}?id=${id}` }),
    ),
    delete: remove,
  },
  async render(view) {
    const id = view.url.searchParams.get('id')?.toLowerCase() ?? ''
    const [template, { fields }] = await Promise.all([
      id ? getTemplate(view.scope, id) : undefined,
      layoutOf(view.scope),
    ])
    const { name, subject = '', body = '' } = template ?? {}
    const editor = (
      <div class="compose">
        <Form action="save" id={id} submit="Save template" isReadable>
          <Seen at={template?.updated_at} />
          <Panel title="Template">
            <Field
              name="name"
              label="Name"
              value={name}
              isRequired
              hint="Only your team sees it. Campaigns that were made from it keep their own copy."
            />
            <MailEditor id="message" fields={fields} subject={subject} body={body} rows={16} />
          </Panel>
        </Form>
        <Panel title="Preview" tools={<BrandLink />}>
          <LivePreview of="message" fixed={may(view, 'save') ? {} : { subject, body }} />
        </Panel>
      </div>
    )
    const tools = (
      <>
        <a class="button" href={view.base + LIST}>
          <Icon name="back" /> All templates
        </a>
        {template && <Tools {...template} />}
      </>
    )
    return { title: name ?? 'New template', tools, body: editor, script: 'mail.js' }
  },
}
