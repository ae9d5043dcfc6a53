// Plain forms, which post to their own page. After a refusal they are drawn again with what was typed.

import { type Child, createContext, type FC, type PropsWithChildren, useContext } from 'hono/jsx'
import { CHANGED_MEANWHILE } from '../../crm/contacts/unchanged'
import { randomHex } from '../../platform/text/bytes'
import { DRAWN, fingerprint, type Reading } from '../form-values'
import { type Failure, may, useView } from '../page'
import { forPeople } from '../words'
import { Icon } from './icon'

type FormState = { failure?: Failure | undefined; blame?: string | undefined; onlyChanges?: boolean | undefined }

const FormContext = createContext<FormState>({})

const newId = (): string => `f${randomHex(5)}`

type FormProps = PropsWithChildren<
  Omit<FormState, 'failure'> & {
    action: string
    id?: string
    /** Tells apart forms of one action and id: this one has a field of this name. */
    holds?: string
    /** The button's label. */
    submit: string
    look?: 'primary' | 'danger' | 'plain'
    /** Puts the form into a dialog that asks this first. */
    confirm?: Child
    /** Another button, after the first. */
    beside?: Child
    isInline?: boolean
    /** Shows the fields, without a way to change them, to those who may not. */
    isReadable?: boolean
  }
>

/** `blame` names the field for an error that names none. With `onlyChanges`, what was left alone is not sent. */
export const Form: FC<FormProps> = ({
  action,
  id = '',
  holds,
  submit,
  look = 'primary',
  confirm,
  beside,
  isInline,
  isReadable,
  children,
  ...state
}) => {
  const view = useView()
  const isRefused =
    view.failure?.action === action && view.failure.id === id && (!holds || view.failure.values.has(holds))
  const failure = isRefused ? view.failure : undefined
  const fields = <FormContext.Provider value={{ ...state, failure }}>{children}</FormContext.Provider>
  if (!may(view, action))
    return isReadable ? (
      <fieldset class="form" disabled>
        {fields}
      </fieldset>
    ) : null
  const dialog = newId()
  const form = (
    <form method="post" class={isInline ? 'form inline' : 'form'}>
      <input type="hidden" name="action" value={action} />
      <input type="hidden" name="id" value={id} />
      {confirm && <p>{confirm}</p>}
      {fields}
      <div class="row">
        <button type="submit" class={confirm && look === 'plain' ? 'primary' : look}>
          {submit}
        </button>
        {beside}
        {confirm && (
          <button type="button" commandfor={dialog} command="close" autofocus>
            Back
          </button>
        )}
      </div>
    </form>
  )
  if (!confirm) return form
  return (
    <>
      <button type="button" class={look === 'danger' ? 'warning' : look} commandfor={dialog} command="show-modal">
        {submit}…
      </button>
      <Dialog id={dialog} title={submit} problem={failure}>
        {form}
      </Dialog>
    </>
  )
}

export type Option = string | [value: string, label: string]

export type FieldProps = {
  name: string
  label: string
  as?: Reading
  type?: 'text' | 'email' | 'url' | 'date' | 'datetime-local' | 'password' | 'textarea' | 'checkbox'
  value?: string | string[] | boolean | null | undefined
  /** A choice of one or, for a list, of several. */
  options?: Option[] | undefined
  hint?: Child
  placeholder?: string
  isRequired?: boolean
  rows?: number
  isLabelHidden?: boolean
}

export const Field: FC<FieldProps> = (props) => {
  const {
    name: path,
    label,
    type = 'text',
    as = type === 'checkbox' ? 'boolean' : type === 'datetime-local' ? 'time' : 'text',
    value,
    options,
    hint,
  } = props
  const { failure, blame, onlyChanges } = useContext(FormContext)
  const [id, name] = [newId(), `${path}:${as}`]
  const drawn = [value || []].flat().map(String)
  const values = failure && type !== 'password' ? failure.values.getAll(name).map(String) : drawn
  const issue = failure?.issues.find((each) => each.path === path || each.path.startsWith(`${path}.`))
  const problem =
    (issue && forPeople(issue)) ?? (blame === path && failure?.issues.length === 0 ? failure.message : undefined)
  // Once the user has been told of a colleague's change, saving again replaces it.
  const isTold = issue?.reason === CHANGED_MEANWHILE
  const control = {
    id,
    name,
    required: props.isRequired,
    placeholder: props.placeholder,
    'aria-describedby': problem || hint ? `${id}-note` : undefined,
    ...(problem && { 'aria-invalid': 'true', autofocus: true }),
  }
  const notes = (
    <>
      {onlyChanges && (
        <input
          type="hidden"
          name={DRAWN + name}
          value={String((!isTold && failure?.values.get(DRAWN + name)) || fingerprint(drawn))}
        />
      )}
      {type === 'datetime-local' && (
        <small>
          Time zone: <span class="zone">UTC</span>
        </small>
      )}
      {(problem || hint) && (
        <small id={`${id}-note`} class={problem ? 'error' : undefined}>
          {problem ?? hint}
          {isTold && ' Save again to replace it with yours.'}
        </small>
      )}
    </>
  )
  // A box that is not ticked sends nothing, so an empty value stands in for it.
  const unticked = <input type="hidden" name={name} value="" />
  if (type === 'checkbox') {
    return (
      <div class="field">
        {unticked}
        <label class="choice">
          <input type="checkbox" {...control} value="true" checked={values.includes('true')} /> {label}
        </label>
        {notes}
      </div>
    )
  }
  if (options && (as === 'list' || as === 'jsons')) {
    return (
      <fieldset class="field" aria-describedby={control['aria-describedby']}>
        <legend class={props.isLabelHidden ? 'unseen' : undefined}>{label}</legend>
        {unticked}
        <div class="choices">
          {withCurrent(options, values).map(([option, text]) => (
            <label class="choice">
              <input type="checkbox" name={name} value={option} checked={values.includes(option)} /> {text}
            </label>
          ))}
        </div>
        {notes}
      </fieldset>
    )
  }
  const [text = ''] = values
  return (
    <div class="field">
      <label for={id} class={props.isLabelHidden ? 'unseen' : undefined}>
        {label}
      </label>
      {options ? (
        <select {...control}>
          {withCurrent(options, values).map(([option, words]) => (
            <option value={option} selected={option === text}>
              {words}
            </option>
          ))}
        </select>
      ) : type === 'textarea' || /[\r\n]/.test(text) ? (
        // A browser drops the first line break.
        <textarea {...control} rows={props.rows ?? 3}>{`\n${text}`}</textarea>
      ) : (
        <input {...control} {...inputKind(type)} value={text} autocomplete="off" />
      )}
      {notes}
    </div>
  )
}

/** A browser's own check of an address would refuse some that mail can reach. */
function inputKind(type: string): object {
  return type === 'email' || type === 'url' ? { type: 'text', inputmode: type, autocapitalize: 'none' } : { type }
}

/** A value that is no option, or none any more, must not be lost by saving. */
function withCurrent(options: Option[], values: string[]): [string, string][] {
  const pairs = options.map((option): [string, string] => (typeof option === 'string' ? [option, option] : option))
  return [
    ...pairs,
    ...values
      .filter((value) => value && !pairs.some(([known]) => known === value))
      .map((value): [string, string] => [value, value]),
  ]
}

/** A form in a dialog behind a button. `title` is by default the button's label. */
export const Drawer: FC<
  PropsWithChildren<{ label: string; title?: string; action: string; id?: string; isPrimary?: boolean }>
> = ({ label, title = label, action, id = '', isPrimary, children }) => {
  const [view, dialog] = [useView(), newId()]
  if (!may(view, action)) return null
  return (
    <>
      <button type="button" class={isPrimary ? 'primary' : undefined} commandfor={dialog} command="show-modal">
        {isPrimary && <Icon name="add" />}
        {label}
      </button>
      <Dialog
        id={dialog}
        title={title}
        problem={view.failure?.action === action && view.failure.id === id && view.failure}
      >
        {children}
      </Dialog>
    </>
  )
}

/** browser/dialogs.ts opens one again whose form was refused. */
export const Dialog: FC<PropsWithChildren<{ id: string; title: string; problem: Failure | false | undefined }>> = ({
  id,
  title,
  problem,
  children,
}) => (
  <dialog id={id} closedby="any" aria-labelledby={`${id}-title`} data-refused={problem ? '' : undefined}>
    <div class="heading">
      <h2 id={`${id}-title`}>{title}</h2>
      <button type="button" class="remove" aria-label="Close" commandfor={id} command="close">
        <Icon name="close" />
      </button>
    </div>
    {problem && <p class="problem">{problem.message}</p>}
    {children}
  </dialog>
)
