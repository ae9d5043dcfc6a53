import { z } from '@hono/zod-openapi'
import type { Scope } from '../../../book/scope'
import { getFacets } from '../../../crm/contacts/facets/service'
import { moveStage } from '../../../crm/fields/order'
import type { Stages } from '../../../crm/fields/schemas'
import { editStages, getStages } from '../../../crm/fields/stages'
import { TagbookError } from '../../../platform/errors'
import { Name } from '../../../platform/schemas'
import type { Page } from '../../page'
import { action, command } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Choice, Panel } from '../../ui/parts'
import { count } from '../../words'
import { Move, Rows } from './rows'
import { settings } from './tabs'

const Named = z.object({ name: Name })

function renameStage(scope: Scope, { name }: z.infer<typeof Named>, old: string): Promise<Stages> {
  return editStages(scope, (stages) => {
    if (!stages.includes(old)) throw new TagbookError('NOT_FOUND', `This workspace has no stage "${old}".`)
    return stages.map((stage) => (stage === old ? { name, renamed_from: old } : stage))
  })
}

export const stagesPage: Page = {
  path: '/settings/stages',
  actions: {
    create: action(
      'admin',
      Named,
      (scope, { name }) => editStages(scope, (stages) => [...stages, name]),
      'Stage created.',
    ),
    rename: action('admin', Named, renameStage, 'Renamed.'),
    move: action(
      'admin',
      Move,
      (scope, { before }, name) => moveStage(scope, name, before),
      () => ({}),
    ),
    delete: command(
      'admin',
      (scope, name) => editStages(scope, (stages) => stages.filter((stage) => stage !== name)),
      'Stage deleted.',
    ),
  },
  async render({ scope, base }) {
    const [{ stages }, { facets }] = await Promise.all([getStages(scope), getFacets(scope, { by: ['stage'] })])
    const rows = stages.map((stage) => {
      const members = facets.stage?.find(({ value }) => value === stage)?.count ?? 0
      const content = (
        <>
          <span class="row-name">
            <Choice name={stage} among={stages} />
          </span>
          <span class="row-notes">
            {members > 0 ? (
              <a href={`${base}/contacts?${new URLSearchParams({ stage })}`}>{count(members, 'contact')}</a>
            ) : (
              <small>No contacts</small>
            )}
          </span>
        </>
      )
      const buttons = (
        <>
          {members === 0 && stages.length > 1 && (
            <Form
              action="delete"
              id={stage}
              submit="Delete"
              look="danger"
              confirm={`Delete the stage “${stage}”? No contact is in it.`}
            />
          )}
          <Drawer label="Rename" title={stage} action="rename" id={stage}>
            <Form action="rename" id={stage} submit="Save">
              <Field name="name" label="New name" value={stage} isRequired hint="Its contacts and segments follow." />
            </Form>
          </Drawer>
        </>
      )
      return { id: stage, name: stage, content, buttons }
    })
    const create = (
      <Drawer label="New stage" action="create" isPrimary>
        <Form action="create" submit="Create">
          <Field name="name" label="Name" isRequired />
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="Stages" tools={create}>
        <p class="quiet">
          The steps that people go through with you. New contacts start in the first. Only an empty stage can be
          deleted.
        </p>
        <Rows label="Stages" rows={rows} />
      </Panel>,
    )
  },
}
