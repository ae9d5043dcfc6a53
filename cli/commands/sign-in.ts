import { unwrap } from '#client'
import { command, oneOf } from '../command.ts'
import { connect, SERVER_HELP } from '../remote.ts'

export const signIn = command({
  summary: 'Get a one-time link that signs someone in to the console (operator)',
  operands: ['EMAIL'],
  flags: {
    role: { value: 'ROLE', help: 'also give them this role in every workspace: viewer, member or admin' },
    'create-workspaces': { help: 'also let them create workspaces in the console' },
  },
  more: SERVER_HELP,
  async run(flags, [email = '']) {
    const role = oneOf('role', flags.role, ['viewer', 'member', 'admin'])
    const link = await unwrap(
      connect()['sign-in-links'].$post({ json: { email, role, can_create_workspaces: flags['create-workspaces'] } }),
    )
    return { json: link, text: link.url }
  },
})
