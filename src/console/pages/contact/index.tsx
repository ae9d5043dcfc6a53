// One contact's record. browser/contact/record.ts sends its forms without leaving the page, and the table shows the
// same markup in its panel. Each child of a `data-parts` has a `data-part`, by which it is redrawn on its own.

import { layoutOf } from '../../../book/layout'
import { getContact } from '../../../crm/contacts/service'
import { getConsent } from '../../../mail/consent/service'
import { nameOf } from '../../contact-words'
import type { Page } from '../../page'
import { automationsOf } from '../automations/of-contact'
import { Consent, consentActions, MailWarnings } from './consent'
import { Details, detailActions } from './details'
import { Head, headActions } from './head'
import { StagePath, stageActions } from './stage'
import { Tags, tagActions } from './tags'
import { loadTimeline, Timeline, timelineActions } from './timeline'

export const contactPage: Page = {
  path: '/contacts/:id',
  actions: { ...detailActions, ...tagActions, ...stageActions, ...consentActions, ...timelineActions, ...headActions },
  async render(view) {
    const { scope, base, id } = view
    const [contact, consent, timeline, automations] = await Promise.all([
      getContact(scope, id),
      getConsent(scope, id),
      loadTimeline(view),
      automationsOf(view),
    ])
    const layout = await layoutOf(scope)
    const body = (
      <contact-record data-path={`${base}/contacts/${contact.id}`} data-sends-itself data-parts>
        <MailWarnings consent={consent} layout={layout} />
        <Head contact={contact} fields={layout.fields} />
        <StagePath contact={contact} layout={layout} />
        <Tags {...contact} />
        <div class="record-columns" data-part="columns" data-parts>
          <div class="record-column" data-part="values" data-parts>
            <Details contact={contact} layout={layout} />
            <Consent consent={consent} layout={layout} />
            {automations}
          </div>
          <Timeline {...timeline} layout={layout} />
        </div>
      </contact-record>
    )
    return { title: nameOf(contact), body, script: 'contact.js' }
  },
}
