import type { Scope } from '../../../../book/scope'
import { moveField } from '../../../../crm/fields/order'
import type { SavedField } from '../../../../crm/fields/schemas'
import { FieldDraft, FieldUpdate } from '../../../../crm/fields/schemas'
import { createField, deleteField, getField, updateField } from '../../../../crm/fields/service'
import type { Action, Done } from '../../../page'
import { action, command } from '../../../page'
import { count } from '../../../words'
import { Renaming } from '../renaming'
import { Move } from '../rows'
import { withoutStrayOptions } from './parts'

/** A name that the field has already takes the other option's contacts, which also finishes a rename that was cut off. */
async function renameOption(scope: Scope, renaming: Renaming, id: string): Promise<SavedField> {
  const { options } = await getField(scope, id)
  const replaced = options.includes(renaming.name) ? renaming.name : renaming.renamed_from
  const kept = options.filter((option) => option === replaced || option !== renaming.renamed_from)
  return updateField(scope, id, { options: kept.map((option) => (option === replaced ? renaming : option)) })
}

function withFit(done: string): (field: SavedField) => Done {
  return ({ converted_values, unfit_values, dropped_options, ambiguity }) => {
    const advice = ambiguity
      ? `${ambiguity} Choose which it is under Edit, then Advanced.`
      : 'To convert them, choose Edit, then Advanced.'
    const sentences = [
      done,
      converted_values > 0 && `Converted ${count(converted_values, 'value')}.`,
      ...dropped_options
        .slice(0, 3)
        .map(({ name, contact_count }) => `“${name}” is still on ${count(contact_count, 'contact')}.`),
      unfit_values > 0 && `Stored values that do not fit: ${count(unfit_values)}.`,
      unfit_values > 0 && (converted_values === 0 || ambiguity) && dropped_options.length === 0 && advice,
    ]
    return { notice: sentences.filter(Boolean).join(' ') }
  }
}

export const fieldActions: Record<string, Action> = {
  create: action(
    'admin',
    FieldDraft,
    (scope: Scope, input: FieldDraft) => createField(scope, withoutStrayOptions(input)),
    withFit('Field created.'),
  ),
  save: action(
    'admin',
    FieldUpdate,
    (scope: Scope, input: FieldUpdate, id: string) => updateField(scope, id, input),
    withFit('Saved.'),
  ),
  rename: action('admin', Renaming, renameOption, withFit('Renamed.')),
  move: action(
    'admin',
    Move,
    (scope, { before }, id) => moveField(scope, id, before),
    () => ({}),
  ),
  delete: command('admin', deleteField, 'Field deleted.'),
}
