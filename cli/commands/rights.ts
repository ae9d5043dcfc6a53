import { unwrap } from '#client'
import { command, oneOf } from '../command.ts'
import { UsageError } from '../errors.ts'
import { connect, SERVER_HELP } from '../remote.ts'

const yesOrNo = (flag: string, text: string | undefined): boolean | undefined =>
  text === undefined ? undefined : oneOf(flag, text, ['yes', 'no']) === 'yes'

export const rights = command({
  summary: 'Show, give or take what a user may do beyond their roles (operator)',
  operands: ['EMAIL'],
  flags: {
    'create-workspaces': {
      value: 'yes|no',
      help: 'create workspaces in the console, and rename those they are admin of',
    },
    'share-fields': { value: 'yes|no', help: 'define fields for every workspace in the console' },
  },
  more: SERVER_HELP,
  async run(flags, [email = '']) {
    const json = {
      can_create_workspaces: yesOrNo('create-workspaces', flags['create-workspaces']),
      can_share_fields: yesOrNo('share-fields', flags['share-fields']),
    }
    const { users } = connect()
    const [known] = (await unwrap(users.$get({ query: { email } }))).data
    if (!known)
      throw new UsageError(`There is no user ${email}. Invite them, or use \`tagbook sign-in --create-workspaces\`.`)
    const user = await unwrap(users[':id'].$patch({ param: { id: known.id }, json }))
    const may = (has: boolean): string => (has ? 'may' : 'may not')
    const text = `${user.email} ${may(user.can_create_workspaces)} create workspaces, and ${may(user.can_share_fields)} define fields for every workspace.`
    return { json: user, text }
  },
})
