import { unwrap } from '#client'
import { command, oneOf } from '../command.ts'
import { connect, SERVER_HELP } from '../remote.ts'

export const settings = command({
  summary: "Show the workspace's settings, or allow contacts without an address",
  flags: { 'email-optional': { value: 'on|off', help: 'whether a name or a phone is enough for a contact' } },
  more: `It needs an admin key.\n\n${SERVER_HELP}`,
  async run(flags) {
    const [api, choice] = [connect(), oneOf('email-optional', flags['email-optional'], ['on', 'off'])]
    const current = choice
      ? await unwrap(api.settings.$put({ json: { is_email_optional: choice === 'on' } }))
      : await unwrap(api.settings.$get())
    const changed = `Contacts ${current.is_email_optional ? 'can now do without' : 'now need'} an email address.`
    return { json: current, text: choice ? changed : JSON.stringify(current, null, 2) }
  },
})
