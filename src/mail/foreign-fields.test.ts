import { expect, it } from 'vitest'
import { newWorkspace } from '../../test/harness/client'
import { draft } from '../../test/harness/mail'

it("warns in a preview of other products' merge fields, with our spelling", async () => {
  const ws = await newWorkspace()
  await ws.field('home_town', 'text')
  const OURS = {
    '*|FNAME|*': '{{first_name}} instead',
    '*|UNSUB|*': '{{unsubscribe}} instead',
    '*|HOMETOWN|*': '{{home_town}} instead',
    '*|MC:SUBJECT|*': 'Take it out',
    '%LASTNAME%': '{{last_name}} instead',
    '[[FirstName OR "friend"]]': '{{first_name}} instead',
    '[firstname,fallback=there]': '{{first_name}} instead',
    '{$email}': '{{email}} instead',
  }
  const body = [...Object.keys(OURS), '{{first_name}}, 10%OFFERS% and [[a note]] at https://x.io/%C3%A9'].join(' ')
  const { id } = await draft(ws, { subject: 'For *|FNAME|*', body })
  const { warnings } = (await ws.get(`/api/campaigns/${id}/preview`)).body
  expect(warnings.map((warning) => warning.split(' is another')[0])).toEqual(Object.keys(OURS))
  expect(warnings).toEqual(Object.values(OURS).map((advice) => expect.stringContaining(advice)))
})
