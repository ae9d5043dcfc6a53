import type { Child } from 'hono/jsx'
import type { Campaign } from '../../../mail/campaigns/schemas'
import { inputOf } from '../../form-values'
import type { View } from '../../page'
import { may } from '../../page'
import { Field, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { MailEditor } from '../../ui/mail/editor'
import { LivePreview } from '../../ui/mail/live-preview'
import { Panel } from '../../ui/parts'
import { Seen } from '../../ui/seen'
import { AudienceFields, AudienceLines } from './audience'
import { audienceIn } from './audience-values'
import { namesIn } from './audience-words'
import { BrandLink } from './links'

export async function editor(view: View, campaign: Partial<Campaign>): Promise<Child> {
  const typed = view.failure?.action === 'save' ? audienceIn(inputOf(view.failure.values)) : undefined
  const audience = typed ?? campaign.audience ?? []
  const names = await namesIn(view.scope, audience)

  const review = (
    <button type="submit" class="primary" name="next:text" value="review">
      {may(view, 'send') ? 'Review and send' : 'Review'} <Icon name="right" />
    </button>
  )
  return (
    <div class="compose">
      <Form action="save" submit="Save draft" look="plain" beside={review}>
        <Seen at={campaign.updated_at} />
        <Panel title="Message">
          <Field name="name" label="Name" value={campaign.name} isRequired hint="Only your team sees it." />
          <MailEditor id="message" fields={names.layout.fields} subject={campaign.subject} body={campaign.body} />
        </Panel>
        <Panel title="Audience">
          {campaign.started_at ? (
            <>
              <AudienceLines audience={audience} category={campaign.category ?? null} names={names} />
              <small>Sending has begun, so this cannot be changed.</small>
            </>
          ) : (
            <AudienceFields audience={audience} category={campaign.category} names={names} />
          )}
        </Panel>
      </Form>
      <Panel title="Preview" tools={<BrandLink />}>
        <LivePreview of="message" fixed={{ is_campaign: true }} />
      </Panel>
    </div>
  )
}
