import { type Client, unwrap } from '#client'

const mail = (subject: string, text: string): { type: 'send'; subject: string; body: string } => ({
  type: 'send',
  subject,
  body: `Hello {{first_name | there}},\n\n${text}`,
})

/** A sequence with some people in it, and a rule that is still to be tried. */
export async function addAutomations(api: Client['api']): Promise<void> {
  const { id } = await unwrap(
    api.automations.$post({
      json: {
        name: 'Welcome new gardeners',
        trigger: { type: 'contact_created' },
        steps: [
          mail('Welcome to Riverside Garden', 'The gate is open every Saturday from nine.'),
          { type: 'wait', days: 7, until: '09:00' },
          mail('Your first work day', 'Bring gloves. We have the rest.'),
          { type: 'wait', days: 7, until: '09:00' },
          {
            ...mail('A plot of your own?', 'Two are free on the south side.'),
            if: { match: 'all', conditions: [{ field: 'mail.3', operator: 'eq', value: 'opened' }] },
          },
        ],
        exit: { match: 'all', conditions: [{ field: 'stage', operator: 'eq', value: 'Active' }] },
        is_enabled: true,
      },
    }),
  )
  const { data } = await unwrap(api.contacts.$get({ query: { stage: 'Joined', sort: '-created_at', limit: '12' } }))
  await unwrap(api.automations[':id'].enrol.$post({ param: { id }, json: { ids: data.map((contact) => contact.id) } }))
  const conditions = ['last_interaction_at', 'created_at'].map((field) => ({
    field,
    operator: 'not_within_days' as const,
    value: 60,
  }))
  await unwrap(
    api.automations.$post({
      json: {
        name: 'Notice who has gone quiet',
        trigger: { type: 'schedule', cron: '0 3 * * *' },
        filter: { match: 'all', conditions: [...conditions, { field: 'stage', operator: 'eq', value: 'Active' }] },
        steps: [{ type: 'set_stage', stage: 'Dormant' }],
        allows_reentry: true,
      },
    }),
  )
}
