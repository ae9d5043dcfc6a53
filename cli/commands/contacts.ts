import { unwrap } from '#client'
import { command, wholeNumber } from '../command.ts'
import { CONTACT_HELP, contactNamed, lineOf } from '../contacts.ts'
import { UsageError } from '../errors.ts'
import { count } from '../progress.ts'
import { connect, SERVER_HELP } from '../remote.ts'

export const find = command({
  summary: 'List the contacts in which some words or a phone number occur',
  operands: ['[WORDS]...'],
  flags: {
    'all-text': { help: 'also search the notes and the text in custom fields' },
    import: { value: 'ID', help: 'only the contacts that this import has created or updated' },
    limit: { value: 'N', help: 'show this many, up to 500; by default 50' },
  },
  more: SERVER_HELP,
  async run(flags, words) {
    const limit = String(wholeNumber('limit', flags.limit ?? '50', 1, 500))
    const query = {
      search: words.join(' '),
      search_in: flags['all-text'] ? ('all' as const) : undefined,
      import_id: flags.import,
      limit,
    }
    const { data, total } = await unwrap(connect().contacts.$get({ query }))
    return {
      json: { data, total },
      text: [...data.map(lineOf), `${count(data.length)} of ${count(total ?? 0)} shown.`].join('\n'),
    }
  },
})

export const edit = command({
  summary: "Change a contact's addresses",
  operands: ['CONTACT'],
  flags: {
    email: { value: 'ADDRESS', help: 'where its mail goes; "" for no address' },
    'add-email': { value: 'ADDRESS', multiple: true, help: 'another address of theirs' },
    'remove-email': { value: 'ADDRESS', multiple: true, help: 'one of the other addresses' },
  },
  more: `${CONTACT_HELP}\n\n${SERVER_HELP}`,
  async run({ email, 'add-email': added = [], 'remove-email': removed = [] }, [name = '']) {
    if (email === undefined && added.length + removed.length === 0)
      throw new UsageError('Give --email, --add-email or --remove-email.')
    const api = connect()
    const known = await contactNamed(api, name)
    const [wanted, unwanted] = [email?.trim().toLowerCase(), removed.map((address) => address.trim().toLowerCase())]
    const held = known.other_emails.map((address) => (address === wanted ? known.email : address))
    const stranger = unwanted.find((address) => !held.includes(address))
    if (stranger) throw new UsageError(`${stranger} is not among the contact's other addresses.`)
    const other_emails = [...held.filter((address) => !unwanted.includes(address)), ...added]
    const contact = await unwrap(api.contacts[':id'].$patch({ param: { id: known.id }, json: { email, other_emails } }))
    return { json: contact, text: lineOf(contact) }
  },
})
