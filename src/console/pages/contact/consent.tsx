// Which mail a person gets: the warnings at the top of the record, and the values that change it.
import type { Child, FC } from 'hono/jsx'
import type { Consent as Status } from '../../../book/consent'
import type { Layout } from '../../../book/definitions'
import type { Scope } from '../../../book/scope'
import { CHANGED_MEANWHILE } from '../../../crm/contacts/unchanged'
import { ConsentUpdate, type ContactConsent } from '../../../mail/consent/schemas'
import { getConsent, updateConsent } from '../../../mail/consent/service'
import { TagbookError } from '../../../platform/errors'
import { type Action, action, may, useView, type View } from '../../page'
import { Field } from '../../ui/form'
import { Icon, type IconName } from '../../ui/icon'
import { Value } from './value'

type Props = { consent: ContactConsent; layout: Layout }

type Flag = Exclude<keyof ContactConsent, 'categories'>

const STATUSES: Record<Status, [words: string, tone: string]> = {
  subscribed: ['Subscribed', 'status good'],
  neutral: ['Not subscribed', 'quiet'],
  unsubscribed: ['Unsubscribed', 'status bad'],
}

const FLAGS: { flag: Flag; label: string; on: string; off: string; icon: IconName; warning: string }[] = [
  {
    flag: 'is_unsubscribed',
    label: 'All mail',
    on: 'Unsubscribed',
    off: 'Allowed',
    icon: 'opt-out',
    warning: 'Unsubscribed from all mail.',
  },
  {
    flag: 'has_bounced',
    label: 'Delivery',
    on: 'Bounces',
    off: 'Works again',
    icon: 'bounce',
    warning: 'Mail to this address bounces, so none is sent.',
  },
  {
    flag: 'has_complained',
    label: 'Spam report',
    on: 'Reported as spam',
    off: 'Withdrawn',
    icon: 'alert',
    warning: 'Marked a message as spam, so no mail is sent.',
  },
]

/** A flag has two values, so only a category can have been given a third one meanwhile. */
async function changeConsent(scope: Scope, update: ConsentUpdate, id: string, { drawn }: View): Promise<void> {
  const { categories } = await getConsent(scope, id)
  const changed = Object.entries(Object(drawn?.categories)).flatMap(([key, read]) => {
    const now = categories[key]
    if (!now || now === read || now === update.categories?.[key]) return []
    return { path: `categories.${key}`, message: `Someone else has changed this to “${STATUSES[now][0]}”.` }
  })
  if (changed.length > 0)
    throw new TagbookError('CONFLICT', { message: 'Nothing was saved.', reason: CHANGED_MEANWHILE }, { changed })
  await updateConsent(scope, id, update)
}

export const consentActions: Record<string, Action> = {
  consent: action('member', ConsentUpdate, changeConsent, 'Saved.'),
}

export const MailWarnings: FC<Props> = ({ consent, layout }) => {
  const canChange = may(useView(), 'consent')
  const left = layout.categories.filter(({ key }) => consent.categories[key] === 'unsubscribed')
  const warnings = FLAGS.filter(({ flag }) => consent[flag])
  if (warnings.length + left.length === 0) return null
  const line = (tone: string, icon: IconName, words: string, part: string): Child => (
    <p class={tone}>
      <Icon name={icon} />
      <span>{words}</span>
      {canChange && (
        <button type="button" class="link" data-opens={part}>
          Change…
        </button>
      )}
    </p>
  )
  return (
    <div class="mail-warnings" data-part="warnings">
      {warnings.map(({ icon, warning, flag }) => line('problem', icon, warning, flag))}
      {left[0] &&
        !consent.is_unsubscribed &&
        line(
          'banner',
          'opt-out',
          `Unsubscribed from ${left.map(({ name }) => name).join(', ')}.`,
          `categories.${left[0].key}`,
        )}
    </div>
  )
}

export const Consent: FC<Props> = ({ consent, layout }) => {
  const asking = (hasRefused: boolean): object =>
    hasRefused
      ? {
          blame: 'resubscribe',
          also: (
            <Field
              name="resubscribe"
              label="They have asked to get mail again"
              type="checkbox"
              hint="Without this, an opt-out stays."
            />
          ),
        }
      : {}
  return (
    <section class="record-section" data-part="consent" data-parts>
      <h3 data-part="title">Consent</h3>
      <dl class="values" data-part="list" data-parts>
        {FLAGS.filter(({ flag }) => flag === 'is_unsubscribed' || consent[flag]).map(({ flag, label, on, off }) => (
          <Value
            action="consent"
            field={{
              name: flag,
              label,
              as: 'boolean',
              value: consent[flag],
              options: [
                ['', off],
                ['true', on],
              ],
            }}
            {...asking(consent[flag])}
          >
            <span class={consent[flag] ? 'status bad' : undefined}>{consent[flag] ? on : off}</span>
          </Value>
        ))}
        {layout.categories.map(({ key, name }) => {
          const value = consent.categories[key] ?? 'neutral'
          const options = Object.entries(STATUSES).map(([status, [words]]): [string, string] => [status, words])
          return (
            <Value
              action="consent"
              field={{ name: `categories.${key}`, label: name, as: 'text', value, options }}
              {...asking(value === 'unsubscribed' || consent.is_unsubscribed || consent.has_complained)}
            >
              <span class={STATUSES[value][1]}>{STATUSES[value][0]}</span>
            </Value>
          )
        })}
      </dl>
    </section>
  )
}
