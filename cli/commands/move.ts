import { unwrap } from '#client'
import { command } from '../command.ts'
import { connect, SERVER_HELP } from '../remote.ts'

export const move = command({
  summary: 'Move a workspace to another database, such as DB_1',
  operands: ['WORKSPACE_ID', 'DATABASE'],
  flags: {},
  more: `TAGBOOK_KEY must be ADMIN_TOKEN. Meanwhile the workspace can be read, and writes get a 503.\n\n${SERVER_HELP}`,
  async run(_, [id = '', database = '']) {
    const workspace = await unwrap(connect().workspaces[':id'].move.$post({ param: { id }, json: { database } }))
    return { json: workspace, text: `The workspace ${workspace.slug} is in ${workspace.database}.` }
  },
})
