// The logo, colour and footer of a workspace's mail. browser/mail/brand.ts reads the chosen picture.

import type { FC } from 'hono/jsx'
import { MAX_LOGO_BYTES } from '../../../crm/settings/limits'
import { LOGOS_PATH } from '../../../crm/settings/logo'
import { SettingsUpdate } from '../../../crm/settings/schemas'
import { getSettings, updateSettings } from '../../../crm/settings/service'
import { SHOWN_LOGO_HEIGHT, SHOWN_LOGO_WIDTH } from '../../../mail/brand/limits'
import { action, type Page, useView } from '../../page'
import { Field, Form } from '../../ui/form'
import { LivePreview } from '../../ui/mail/live-preview'
import { Panel } from '../../ui/parts'
import { BRAND_PATH, SubTabs } from '../campaign/links'
import { settings } from './tabs'

/** Twice the size at which it shows, for sharp screens. */
const LOGO = { width: 2 * SHOWN_LOGO_WIDTH, height: 2 * SHOWN_LOGO_HEIGHT, bytes: MAX_LOGO_BYTES }

export type LogoLimits = typeof LOGO

const LOGO_FIELD = 'brand.logo:nullable'

const SAMPLE = {
  subject: 'A sample',
  body: '## Our news\n\nHello Ana,\n\nThis is how your campaigns and single messages look. A link looks like [this one](https://example.com).\n\nSee you soon!',
  is_campaign: true,
}

export const MailTabs: FC = () => (
  <SubTabs label="Mail settings" tabs={{ '/settings/mail': 'Sending', [BRAND_PATH]: 'Logo, colour and footer' }} />
)

/** The hidden field is sent only once the logo has been changed. Empty, it removes the logo. */
const LogoField: FC<{ url: string | null }> = ({ url }) => {
  const unsaved = useView().failure?.values.get(LOGO_FIELD)?.toString()
  const path = url?.slice(url.lastIndexOf(`${LOGOS_PATH}/`))
  const shown = unsaved === undefined ? path : unsaved.startsWith('data:image/') ? unsaved : undefined
  return (
    <div class="field logo-field" data-limits={JSON.stringify(LOGO)}>
      <label for="logo">Logo</label>
      <div class="row" hidden={!shown}>
        <img src={shown} alt="Your logo" />
        <button type="button">Remove the logo</button>
      </div>
      <input id="logo" type="file" accept="image/png,image/jpeg,image/gif,image/webp" aria-describedby="logo-note" />
      <input type="hidden" name={LOGO_FIELD} value={unsaved} disabled={unsaved === undefined} />
      <small id="logo-note">
        A PNG, JPEG, GIF or WebP picture. It is made smaller to fit, and anyone who gets your mail can load it.
      </small>
      <small class="error" role="alert" />
    </div>
  )
}

export const brandPage: Page = {
  path: BRAND_PATH,
  role: 'admin',
  actions: { save: action('admin', SettingsUpdate, updateSettings, 'Saved. Mail looks like this from now on.') },
  async render({ scope }) {
    const { brand } = await getSettings(scope)
    const body = (
      <>
        <MailTabs />
        <div class="compose">
          <Panel title="Logo, colour and footer">
            <Form action="save" submit="Save" onlyChanges>
              <mail-brand id="brand">
                <LogoField url={brand.logo_url} />
                <div class="colour-field">
                  <Field
                    name="brand.color"
                    label="Colour"
                    as="nullable"
                    value={brand.color}
                    hint="Such as #226457, for the band at the top, headings and links. Leave it empty for none."
                  />
                  <input type="color" aria-label="Pick a colour" value={brand.color ?? '#226457'} />
                </div>
                <Field
                  name="brand.footer"
                  label="Footer"
                  type="textarea"
                  rows={4}
                  as="nullable"
                  value={brand.footer}
                  hint="Plain text at the end of each message, such as your name and postal address."
                />
              </mail-brand>
            </Form>
          </Panel>
          <Panel title="Preview">
            <LivePreview of="brand" fixed={SAMPLE} hasNoReader />
          </Panel>
        </div>
      </>
    )
    return { ...settings(body), script: 'mail.js' }
  },
}
