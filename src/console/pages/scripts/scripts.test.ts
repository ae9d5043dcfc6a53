import { expect, it } from 'vitest'
import { newWorkspace } from '../../../../test/harness/client'
import { newMember } from '../../../../test/harness/people'

it('says how to turn scripts on, and keeps them out of the side bar until then', async () => {
  const ws = await newWorkspace()
  const [admin, url] = [await newMember(ws, 'admin'), `/w/${ws.id}/scripts`]
  const shown = async (user) => {
    const { body } = await user.get(url)
    return [`href="${url}"`, 'SCRIPTS=on', 'Start from an example'].map((text) => body.includes(text))
  }
  expect([await shown(admin), await shown(admin.with({ SCRIPTS: undefined }))]).toEqual([
    [true, false, true],
    [false, true, false],
  ])
})

it('does not run a script that a colleague has changed since the page was drawn', async () => {
  const ws = await newWorkspace()
  const { id, updated_at } = await ws.create('/api/scripts', { name: 'Mine', code: 'ctx.log(1)' })
  await ws.patch(`/api/scripts/${id}`, { code: 'ctx.log(2)' })
  const form = { action: 'run', 'seen_at:optional': updated_at }
  const { status } = await (await newMember(ws, 'admin')).submit(`/w/${ws.id}/scripts/${id}`, form)
  expect([status, await ws.all(`/api/scripts/${id}/runs`)]).toEqual([409, []])
})
