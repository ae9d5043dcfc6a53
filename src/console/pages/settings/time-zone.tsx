import { SettingsUpdate } from '../../../crm/settings/schemas'
import { getSettings, updateSettings } from '../../../crm/settings/service'
import { UTC } from '../../../platform/calendar'
import { action, type Page } from '../../page'
import { Field, Form } from '../../ui/form'
import { Panel } from '../../ui/parts'
import { settings } from './tabs'

export const timeZonePage: Page = {
  path: '/settings/time-zone',
  role: 'admin',
  actions: { save: action('admin', SettingsUpdate, updateSettings, 'Saved.') },
  async render({ scope }) {
    const { time_zone } = await getSettings(scope)
    return settings(
      <Panel title="Time zone">
        <Form action="save" submit="Save" onlyChanges>
          <Field
            name="time_zone"
            label="Days begin at midnight in"
            value={time_zone}
            options={[...new Set([UTC, ...Intl.supportedValuesOf('timeZone')])]}
            hint="For segments, the dashboard and the weekly digest. Times on these pages are shown in your browser's zone."
          />
        </Form>
      </Panel>,
    )
  },
}
