import type { FC } from 'hono/jsx'
import { randomHex } from '../../platform/text/bytes'

export type Source = 'tags' | 'segments' | 'contacts' | 'templates' | 'campaigns' | 'workspaces' | 'automations'

type Named = { id: string; name: string }

type PickerProps = {
  name: string
  label: string
  of: Source
  chosen?: Named[] | undefined
  isMany?: boolean
  isLabelHidden?: boolean
  hint?: string
  /** For a form that is sent in the URL: the field has its bare name. */
  isPlain?: boolean
}

export type PickerSetup = Pick<PickerProps, 'of' | 'isMany'> & { chosen: Named[]; field: string }

/** A field whose choices are on the server. browser/picker.ts searches them, and keeps the ids in hidden inputs. */
export const Picker: FC<PickerProps> = ({
  name,
  label,
  of,
  chosen = [],
  isMany = false,
  isLabelHidden,
  hint,
  isPlain,
}) => {
  const [id, field] = [`p${randomHex(5)}`, isPlain ? name : `${name}:${isMany ? 'list' : 'optional'}`]
  const setup: PickerSetup = { of, isMany, chosen: chosen.map(({ id, name }) => ({ id, name })), field }
  return (
    <div class="field">
      <label for={id} class={isLabelHidden ? 'unseen' : undefined}>
        {label}
      </label>
      <server-picker data-setup={JSON.stringify(setup)}>
        {isMany && <input type="hidden" name={field} value="" />}
        <span class="picked">
          {chosen.map((each) => (
            <input type="hidden" name={field} value={each.id} />
          ))}
        </span>
        <input id={id} type="text" placeholder={`Search ${of}`} aria-describedby={hint && `${id}-note`} />
      </server-picker>
      {hint && <small id={`${id}-note`}>{hint}</small>}
    </div>
  )
}
