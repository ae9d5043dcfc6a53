// What a new automation can start from.
import type { Layout } from '../../../book/definitions'
import type { Rule, Rules } from '../../../crm/contacts/filter/rule-schemas'
import { findStage } from '../../../crm/fields/built-in'
import type { IconName } from '../../ui/icon'
import type { Described } from './vocabulary'

export type Draft = Described & { name: string; allows_reentry: boolean }

type Example = { title: string; about: string; icon: IconName; draft: (layout: Layout) => Omit<Draft, 'name'> }

const all = (...conditions: Rule[]): Rules => ({ match: 'all', conditions })

const stageLike = ({ stages }: Layout, name: string): string => (findStage(stages, name) ?? stages.at(-1))?.name ?? ''

const mail = (id: string, subject: string, text: string): Described['steps'][number] => ({
  id,
  type: 'send',
  subject,
  body: `Hello {{first_name | there}},\n\n${text}`,
})

export const EXAMPLES: Record<string, Example> = {
  welcome: {
    title: 'Welcome new people',
    about:
      'Three mails over two weeks. The third goes only to those who opened the second, and it stops when they become Active.',
    icon: 'mail',
    draft: (layout) => ({
      trigger: { type: 'contact_created' },
      steps: [
        mail('1', 'Welcome, {{first_name | friend}}', 'Thank you for joining us.'),
        { id: '2', type: 'wait', days: 7, until: '09:00' },
        mail('3', 'Three ways to take part', 'Here is how others have started.'),
        { id: '4', type: 'wait', days: 7, until: '09:00' },
        {
          ...mail('5', 'Shall we meet?', 'Reply to this mail, and we will find a time.'),
          if: all({ field: 'mail.3', operator: 'eq', value: 'opened' }),
        },
      ],
      exit: all({ field: 'stage', operator: 'eq', value: stageLike(layout, 'Active') }),
      allows_reentry: false,
    }),
  },
  dormant: {
    title: 'Notice who has gone quiet',
    about: 'If there was no interaction in 60 days, set the stage to Dormant.',
    icon: 'stage',
    draft: (layout) => ({
      trigger: { type: 'schedule', cron: '0 3 * * *' },
      filter: all(
        { field: 'last_interaction_at', operator: 'not_within_days', value: 60 },
        { field: 'created_at', operator: 'not_within_days', value: 60 },
        ...[...new Set(['Dormant', 'Churned'].map((name) => stageLike(layout, name)))].map(
          (value): Rule => ({ field: 'stage', operator: 'neq', value }),
        ),
      ),
      steps: [{ id: '1', type: 'set_stage', stage: stageLike(layout, 'Dormant') }],
      allows_reentry: true,
    }),
  },
  country: {
    title: 'Tag people by country',
    about: 'If someone joins from the Netherlands, tag them.',
    icon: 'tag',
    draft: ({ fields }) => {
      const country = fields.find(
        ({ key, type, options }) => key === 'country' && (type === 'text' || options.includes('NL')),
      )
      return {
        trigger: { type: 'contact_created' },
        filter: all(
          country
            ? { field: 'country', operator: 'eq', value: 'NL' }
            : { field: 'phone', operator: 'starts_with', value: '+31' },
        ),
        steps: [{ id: '1', type: 'add_tag' }],
        allows_reentry: false,
      }
    },
  },
}
