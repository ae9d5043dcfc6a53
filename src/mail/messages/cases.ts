import { goLive, report } from '../../../test/harness/mail'

export const cases = {
  sendMessage: ['admin', { path: [':contact'], body: { template_id: ':template' } }],
  getMessage: ['viewer', { path: [':message'] }],
  takeInResend: [
    'signed',
    {
      send: (ws) =>
        report(ws, 'resend', {
          type: 'email.complained',
          data: { tags: { tagbook: `${ws.id}_${ws.ids[':message']}` } },
        }),
    },
  ],
  takeInMailerSend: [
    'signed',
    {
      send: (ws) =>
        report(ws, 'mailersend', { type: 'activity.opened', data: { tags: [`${ws.id}_${ws.ids[':message']}`] } }),
    },
  ],
}

export async function furnish({ ws, ids, tags, path }) {
  if (['Messages', 'Sandbox'].includes(tags[0])) {
    ids[':message'] = (
      await ws.create(`/api/contacts/${ids[':contact']}/messages`, { subject: 'Same', body: 'Same' })
    ).id
  }
  const [, provider] = /intake\/(resend|mailersend)/.exec(path) ?? []
  if (provider) await goLive(ws, provider)
}
