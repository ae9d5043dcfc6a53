// What the cells of other products' files mean.
import { describe, expect, it } from 'vitest'
import { INLINE_JOBS, newWorkspace } from '../../../test/harness/client'

const workspace = async () => (await newWorkspace()).with({ JOBS: INLINE_JOBS })

async function imported(file, { ws, confirmation } = {}) {
  ws ??= await workspace()
  return { ...(await ws.import(file, confirmation)), contacts: await ws.contents(), ws }
}

/** One file, in which each cell has a row of its own under its header. Gives the cells that have opted their row out. */
async function optedOutBy(cellsByHeader) {
  const headers = Object.keys(cellsByHeader)
  const cases = headers.flatMap((header) => cellsByHeader[header].map((cell) => [header, cell]))
  const rows = cases.map(([own, cell], i) => [`c${i}@x.io`, ...headers.map((header) => (header === own ? cell : ''))])
  const { contacts, failed_rows } = await imported([['email', ...headers], ...rows].join('\n'))
  expect(failed_rows).toBe(0)
  return cases.filter((_, i) => contacts[i].is_unsubscribed).map((each) => each.join(': '))
}

describe('opt-outs', () => {
  // The first cell lets mail through, and the others refuse it.
  const PLAIN = {
    email_disabled: ['false', 'true'],
    is_opt_out: ['0', '1'],
    'No Bulk Emails (User Opt Out)': ['0', '1'],
    Bounced: ['no', 'yes', 'hard', '2026-01-05'],
    'Hard bounces': ['0', '2'],
    Status: ['active', 'unreachable', 'junk', 'Spam complaint', 'отписан'],
    HasOptedOutOfEmail: ['false', 'true'],
    IsEmailBounced: ['false', 'TRUE'],
    'Email hard bounce reason': ['N/A', 'Mailbox does not exist'],
    'Invalid email address': ['false', 'true'],
    'Email Marketing Consent': ['SUBSCRIBED', 'UNSUBSCRIBED'],
    'Email Suppressions': ['[]', 'USER_SUPPRESSED'],
    'Email permission status': ['Implied', 'Unsubscribed', 'Removed'],
    'Email Opt-out Date': ['0000-00-00', '3/4/2025'],
    can2_subscription_status: ['subscribed', 'bouncing', 'spam_complaint'],
    subscriber_type: ['regular', 'undeliverable', 'complained', 'removed'],
    email1_is_bad: ['false', 'true'],
    Subscribed: ['2024-03-01 10:00:00', 'no'],
    Unsubscribed: ['no', '2024-03-01 10:00:00'],
    Newsletter: ['weekly', 'nein'],
    'OK to email?': ['Y', 'N'],
    'Keine Werbung': ['nein', 'x'],
    'Newsletter abgemeldet am': ['', '01.02.2025'],
    'Ne pas contacter': ['non', 'oui'],
    'Consentimiento marketing': ['sí', 'no'],
    'Zgoda na newsletter': ['tak', 'nie'],
    メール配信停止: ['いいえ', 'はい'],
    'Lead Status': ['Unreachable', 'Do Not Contact', 'Opted out'],
    Anything: ['fine', 'unsubscribed'],
  }

  it('are honoured by header or by value, whoever wrote the file', async () => {
    const refusals = Object.entries(PLAIN).flatMap(([header, [, ...cells]]) =>
      cells.map((cell) => `${header}: ${cell}`),
    )
    expect(await optedOutBy(PLAIN)).toEqual(refusals)
  })

  it('are not read into columns that mean something else', async () => {
    const others = {
      active_subscription: ['false'],
      do_not_email: ['0'],
      do_not_phone: ['1'],
      do_not_mail: ['1'],
      sms_opt_out: ['true'],
      mobile_opt_in: ['false'],
      can2_sms_status: ['unsubscribed'],
      'Accepts SMS Marketing': ['no'],
      'Bounce count': ['0', '1'],
      'Soft bounces': ['3'],
      Bounced: ['soft'],
      'Cheque bounced': ['yes'],
      'Payment status': ['bounced'],
      'Photo consent': ['no'],
      'Gift Aid': ['opted out'],
      'Double opt-in': ['no'],
      'Unsubscribe link': ['https://x.io/u/1'],
      'Fecha de baja': ['01/02/2025'],
      Status: ['cancelled', 'inactive'],
      Room: ['cleaned'],
    }
    expect(await optedOutBy(others)).toEqual([])
  })

  it("take Kit's cancelled for one", async () => {
    const { contacts } = await imported('first_name,email,created_at,status\nBo,bo@x.io,,cancelled')
    expect(contacts[0].is_unsubscribed).toBe(true)
  })

  it('count far below the sample and in a defined field, unless the mapping sends the column elsewhere', async () => {
    const ws = await workspace()
    await ws.field('unsubscribed', 'boolean')
    const quiet = Array.from({ length: 210 }, (_, i) => `c${i}@x.io,,,,`)
    const late = ['a@x.io,yes,,,', 'b@x.io,,do not email,,', 'c@x.io,,,yes,', 'd@x.io,,,,yes']
    const file = ['email,Bounced,Remark,Unsubscribed,Opted out of email', ...quiet, ...late].join('\n')
    await ws.import(file, { mapping: { Bounced: 'custom_fields.bounced', 'Opted out of email': 'custom_fields.old' } })
    expect(await ws.contents({ is_unsubscribed: true })).toMatchObject([
      { email: 'a@x.io', custom_fields: { bounced: 'yes' } },
      { email: 'b@x.io' },
      { email: 'c@x.io', custom_fields: { unsubscribed: true } },
    ])
  })

  it("are not read into the custom fields of Tagbook's own export", async () => {
    const ws = await workspace()
    await ws.contact('ana@x.io', { custom_fields: { bounced: 'yes', remark: 'unsubscribed' } })
    for (const format of ['csv', 'ndjson', 'vcf']) {
      const { contacts } = await imported((await ws.get('/api/contacts/export', { format })).body)
      expect(contacts).toEqual(await ws.contents())
    }
  })
})
