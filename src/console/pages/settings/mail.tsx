import { SettingsUpdate } from '../../../crm/settings/schemas'
import { getSettings, updateSettings } from '../../../crm/settings/service'
import { action, type Page } from '../../page'
import { Field, Form } from '../../ui/form'
import { Panel } from '../../ui/parts'
import { MailTabs } from './mail-brand'
import { settings } from './tabs'

const KEPT = 'One is stored. Leave this empty to keep it.'

const save = action('admin', SettingsUpdate, updateSettings, 'Saved.')

export const mailPage: Page = {
  path: '/settings/mail',
  role: 'admin',
  actions: { mail: save, notices: save },
  async render({ scope }) {
    const { mail, notices } = await getSettings(scope)
    const webhookUrl = `${scope.storage.publicUrl}/api/intake/${mail.provider ?? 'PROVIDER'}/${scope.workspaceId}`
    return settings(
      <>
        <MailTabs />
        <div class="halves">
          <Panel title="Sending">
            <Form action="mail" submit="Save" onlyChanges>
              <div class="pairs">
                <Field
                  name="mail.mode"
                  label="Mode"
                  value={mail.mode}
                  options={[
                    ['sandbox', 'Sandbox: send nothing'],
                    ['live', 'Live: send real mail'],
                  ]}
                />
                <Field
                  name="mail.provider"
                  label="Provider"
                  as="nullable"
                  value={mail.provider}
                  options={[
                    ['', 'None'],
                    ['resend', 'Resend'],
                    ['mailersend', 'MailerSend'],
                  ]}
                />
                <Field name="mail.from_name" label="Sender's name" as="nullable" value={mail.from_name} />
                <Field
                  name="mail.from_email"
                  label="Sender's address"
                  type="email"
                  as="nullable"
                  value={mail.from_email}
                />
              </div>
              <Field name="mail.reply_to" label="Replies go to" type="email" as="nullable" value={mail.reply_to} />
              <Field
                name="mail.api_key"
                label="API key"
                type="password"
                as="optional"
                hint={mail.has_api_key && KEPT}
              />
              <Field
                name="mail.webhook_secret"
                label="Webhook secret"
                type="password"
                as="optional"
                hint={
                  <>
                    {mail.has_webhook_secret && KEPT} To learn of bounces, add a webhook at the provider to{' '}
                    <code>{webhookUrl}</code>
                  </>
                }
              />
              <Field
                name="mail.one_click_unsubscribe"
                label="Add one-click unsubscribe headers"
                type="checkbox"
                value={mail.one_click_unsubscribe}
              />
            </Form>
          </Panel>
          <Panel title="Notices">
            <Form action="notices" submit="Save notices" onlyChanges>
              <Field
                name="notices.email"
                label="Send them to"
                type="email"
                as="nullable"
                value={notices.email}
                hint="Without an address there are none."
              />
              <Field name="notices.imports" label="When an import ends" type="checkbox" value={notices.imports} />
              <Field name="notices.exports" label="When an export is ready" type="checkbox" value={notices.exports} />
              <Field
                name="notices.weekly_digest"
                label="A digest on Mondays"
                type="checkbox"
                value={notices.weekly_digest}
              />
            </Form>
          </Panel>
        </div>
      </>,
    )
  },
}
