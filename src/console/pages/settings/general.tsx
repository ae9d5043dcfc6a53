import { z } from '@hono/zod-openapi'
import { SettingsUpdate } from '../../../crm/settings/schemas'
import { getSettings, updateSettings } from '../../../crm/settings/service'
import { hasRight } from '../../../directory/users/rights-repository'
import { renameOwnWorkspace } from '../../../operations/workspaces/by-users'
import { UTC } from '../../../platform/calendar'
import { Name } from '../../../platform/schemas'
import type { Page } from '../../page'
import { action } from '../../page'
import type { Option } from '../../ui/form'
import { Field, Form } from '../../ui/form'
import { Panel } from '../../ui/parts'
import { settings } from './tabs'

const zoneChoices = (): Option[] =>
  [...new Set([UTC, ...Intl.supportedValuesOf('timeZone')])].map((zone) => [zone, zone.replaceAll('_', ' ')])

const generalPage: Page = {
  path: '/settings/general',
  role: 'admin',
  actions: {
    save: action('admin', SettingsUpdate, updateSettings, 'Saved.'),
    rename: action('admin', z.object({ name: Name }), (scope, { name }) => renameOwnWorkspace(scope, name), 'Renamed.'),
  },
  async render({ scope, workspaces }) {
    const [{ time_zone, is_email_optional }, mayRename] = await Promise.all([
      getSettings(scope),
      hasRight(scope.storage.directory, scope.actor.id, 'can_create_workspaces'),
    ])
    const name = workspaces.find(({ id }) => id === scope.workspaceId)?.name
    return settings(
      <div class="halves">
        <Panel title="Name">
          {mayRename ? (
            <Form action="rename" submit="Rename" isInline>
              <Field name="name" label="Name of this workspace" value={name} isRequired />
            </Form>
          ) : (
            <p>
              {name} <small>To rename it, ask whoever runs this Tagbook.</small>
            </p>
          )}
        </Panel>
        <Panel title="Days and addresses">
          <Form action="save" submit="Save" onlyChanges>
            <Field
              name="time_zone"
              label="Time zone"
              value={time_zone}
              options={zoneChoices()}
              hint="Where a day begins for segments, the dashboard and the weekly digest. Times on these pages are always your own."
            />
            <Field
              name="is_email_optional"
              label="Allow contacts without an email address"
              type="checkbox"
              value={is_email_optional}
              hint="A name or a phone is then enough, as in a phone book. Such contacts are left out of mail."
            />
          </Form>
        </Panel>
      </div>,
      '/general',
    )
  },
}

/** The other two paths were once pages of their own, and may be bookmarked. */
export const generalPages: Page[] = [
  generalPage,
  { ...generalPage, path: '/settings/addresses' },
  { ...generalPage, path: '/settings/time-zone' },
]
