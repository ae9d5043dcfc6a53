import { SettingsUpdate } from '../../../crm/settings/schemas'
import { getSettings, updateSettings } from '../../../crm/settings/service'
import { action, type Page } from '../../page'
import { Field, Form } from '../../ui/form'
import { Panel } from '../../ui/parts'
import { settings } from './tabs'

export const contactSettingsPage: Page = {
  path: '/settings/addresses',
  role: 'admin',
  actions: { save: action('admin', SettingsUpdate, updateSettings, 'Saved.') },
  async render({ scope }) {
    const { is_email_optional } = await getSettings(scope)
    return settings(
      <Panel title="Addresses">
        <Form action="save" submit="Save" onlyChanges>
          <Field
            name="is_email_optional"
            label="Allow contacts without an email address"
            type="checkbox"
            value={is_email_optional}
            hint="A name or a phone is then enough, as in a phone book. Such contacts are left out of mail."
          />
        </Form>
      </Panel>,
    )
  },
}
