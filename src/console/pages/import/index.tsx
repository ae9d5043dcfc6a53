import { z } from 'zod'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { Confirmation, type Import } from '../../../transfer/imports/schemas'
import { cancelImport, choicesOf, confirmImport, dryRunImport, getImport } from '../../../transfer/imports/service'
import { definedField } from '../../../transfer/mapping/plan'
import { CUSTOM } from '../../../transfer/mapping/targets'
import { action, command, type Page, parse, type View } from '../../page'
import { Form } from '../../ui/form'
import { count } from '../../words'
import { DryRunReport } from './dry-run'
import { Mapping } from './mapping'
import { Outcome } from './outcome'

const ByPlace = z.record(z.string(), z.string().nullable()).default({})
const Choices = z.looseObject({ columns: ByPlace, types: ByPlace, dry_run: z.boolean().default(false) })

/** The form names columns by their place, since a header can be any text. */
async function confirm(
  scope: Scope,
  { columns, types, dry_run, ...rest }: z.infer<typeof Choices>,
  id: string,
  { role }: View,
): Promise<Import> {
  const [{ suggestions }, layout] = [await getImport(scope, id), await layoutOf(scope)]
  const mapping = suggestions.flatMap(({ header }, i) => (columns[i] === undefined ? [] : [[header, columns[i]]]))
  const define = suggestions.flatMap(({ header }, i) => {
    const [target, type] = [columns[i], types[i]]
    return type && target?.startsWith(CUSTOM) && !definedField(layout, target) ? [[header, { type }]] : []
  })
  const confirmation = parse(Confirmation, {
    ...rest,
    mapping: Object.fromEntries(mapping),
    define: Object.fromEntries(define),
  })
  return (dry_run ? dryRunImport : confirmImport)(scope, id, { confirmation, isAdmin: role === 'admin' })
}

export const importPage: Page = {
  path: '/imports/:id',
  actions: {
    // The page that follows says what has become of it.
    confirm: action('member', Choices, confirm, () => ({})),
    cancel: command('member', cancelImport, 'Cancelled.'),
  },
  async render({ scope, id }) {
    const record = await getImport(scope, id)
    const { status, filename, processed_rows } = record
    const tools = (status === 'pending' || status === 'processing') && (
      <Form
        action="cancel"
        submit="Cancel"
        look="danger"
        confirm={`Stop this import? ${count(processed_rows, 'row')} went in so far, and will stay.`}
      />
    )
    const body =
      status === 'pending' ? (
        <>
          <DryRunReport {...record} />
          <Mapping record={record} layout={await layoutOf(scope)} choices={await choicesOf(scope, id)} />
        </>
      ) : (
        <Outcome {...record} />
      )
    return { title: filename, tools, body, script: 'jobs.js' }
  },
}
