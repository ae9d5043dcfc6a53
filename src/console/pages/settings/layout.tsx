// Fields, stages and categories.

import type { FC } from 'hono/jsx'
import { z } from 'zod'
import type { FieldType } from '../../../book/definitions'
import { type Category, type Field as Definition, FIELD_TYPES } from '../../../book/definitions'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { countContacts } from '../../../crm/contacts/list'
import type { SavedField } from '../../../crm/fields/schemas'
import { FieldUpdate, NewField, StagesUpdate } from '../../../crm/fields/schemas'
import { createField, deleteField, getField, updateField } from '../../../crm/fields/service'
import { getStages, replaceStages } from '../../../crm/fields/stages'
import { createCategory, deleteCategory, updateCategory } from '../../../mail/consent/categories'
import { CategoryUpdate, NewCategory } from '../../../mail/consent/schemas'
import { Name } from '../../../platform/schemas'
import { action, command, type Done, type Page } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Panel, Table } from '../../ui/parts'
import { DateOrderField, DecimalMarkField } from '../../ui/spelling-fields'
import { count, label } from '../../words'
import { settings } from './tabs'

const OPTIONS_HINT = 'For a select or multi select: one on each line.'

const Renaming = z.object({ renamed_from: Name, name: Name })

/** A name that the field has already takes the other option's contacts, which also finishes a rename that was cut off. */
async function renameOption(scope: Scope, renaming: z.infer<typeof Renaming>, id: string): Promise<SavedField> {
  const { options } = await getField(scope, id)
  const replaced = options.includes(renaming.name) ? renaming.name : renaming.renamed_from
  const kept = options.filter((option) => option === replaced || option !== renaming.renamed_from)
  return updateField(scope, id, { options: kept.map((option) => (option === replaced ? renaming : option)) })
}

function withFit(done: string): (field: SavedField) => Done {
  return ({ converted_values, unfit_values, dropped_options, ambiguity }) => {
    const advice = ambiguity ? `${ambiguity} Choose which it is under Edit.` : 'Under Edit, you can convert them.'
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

export const fieldsPage: Page = {
  path: '/settings',
  actions: {
    create: action('admin', NewField, createField, withFit('Field created.')),
    save: action(
      'admin',
      FieldUpdate,
      (scope: Scope, input: FieldUpdate, id: string) => updateField(scope, id, input),
      withFit('Saved.'),
    ),
    rename: action('admin', Renaming, renameOption, withFit('Renamed.')),
    delete: command('admin', deleteField, 'Field deleted.'),
  },
  async render({ scope }) {
    const [{ fields }, contacts] = await Promise.all([layoutOf(scope), countContacts(scope, {})])
    const columns = {
      Field: (field: Definition) => field.label,
      Key: ({ key }: Definition) => <code>{key}</code>,
      Type: ({ type, options }: Definition) => (
        <>
          {label(type)} <small>{options.slice(0, 5).join(', ')}</small>
        </>
      ),
      '': (field: Definition) => (
        <>
          <EditField {...field} />
          {field.options.length > 0 && <RenameOption {...field} />}
          <Form
            action="delete"
            id={field.id}
            submit="Delete"
            look="danger"
            confirm={`Hide “${field.label}” on all ${count(contacts, 'contact')}? Its values come back if the key is defined again.`}
          />
        </>
      ),
    }
    const create = (
      <Drawer label="New field" action="create" isPrimary>
        <Form action="create" submit="Create" blame="key">
          <Field name="key" label="Key" isRequired hint="Its name in the API, in files and in merge fields." />
          <Field name="label" label="Label" as="optional" />
          <Field name="type" label="Type" options={FIELD_TYPES.map((type) => [type, label(type)])} />
          <Field name="options" label="Options" type="textarea" as="lines" hint={OPTIONS_HINT} />
          <Conversion />
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="Fields" tools={create}>
        <Table
          label="Fields"
          rows={fields}
          columns={columns}
          empty="Define a field to get a column of its type in the table, and to use it in segments and mail."
        />
      </Panel>,
    )
  },
}

const EditField: FC<Definition> = ({ id, label, order, options, show_in_table, type }) => (
  <Drawer label="Edit" title={label} action="save" id={id}>
    <Form action="save" id={id} submit="Save" onlyChanges>
      <Field name="label" label="Label" value={label} isRequired />
      {type.endsWith('select') && (
        <Field
          name="options"
          label="Options"
          type="textarea"
          as="lines"
          value={options.join('\n')}
          hint="One on each line. Contacts keep an option that you take out. To change its name, use Rename."
        />
      )}
      <Field name="order" label="Order" as="number" value={String(order)} isRequired />
      <Field name="show_in_table" label="Show in the table" type="checkbox" value={show_in_table} />
      <Conversion type={type} />
    </Form>
  </Drawer>
)

const RenameOption: FC<Definition> = ({ id, label, options }) => (
  <Drawer label="Rename an option" title={label} action="rename" id={id}>
    <Form action="rename" id={id} submit="Rename" blame="name">
      <Field name="renamed_from" label="Option" options={options} />
      <Field name="name" label="New name" isRequired hint="Its contacts, segments and campaigns follow." />
    </Form>
  </Drawer>
)

const Conversion: FC<{ type?: FieldType }> = ({ type }) => (
  <>
    <Field
      name="convert"
      label="Convert the values that contacts already have"
      type="checkbox"
      hint="As an import would. A value that cannot be converted is kept."
    />
    {type === 'date' && <DateOrderField undecided="As the other values show" />}
    {type === 'number' && <DecimalMarkField undecided="As the other values show" />}
  </>
)

async function renameStage(scope: Scope, renaming: z.infer<typeof Renaming>): Promise<void> {
  const { stages } = await getStages(scope)
  await replaceStages(scope, { stages: stages.map((stage) => (stage === renaming.renamed_from ? renaming : stage)) })
}

export const stagesPage: Page = {
  path: '/settings/stages',
  actions: {
    save: action('admin', StagesUpdate, replaceStages, 'Saved.'),
    rename: action('admin', Renaming, renameStage, 'Renamed.'),
  },
  async render({ scope }) {
    const { stages } = await getStages(scope)
    const rename = (
      <Drawer label="Rename one" action="rename">
        <Form action="rename" submit="Rename" blame="name">
          <Field name="renamed_from" label="Stage" options={stages} />
          <Field name="name" label="New name" isRequired />
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="Stages" tools={rename}>
        <Form action="save" submit="Save" blame="stages" isReadable>
          <Field
            name="stages"
            label="One on each line"
            type="textarea"
            rows={8}
            as="lines"
            value={stages.join('\n')}
            hint="New contacts start in the first. A stage that has contacts cannot be left out."
          />
        </Form>
      </Panel>,
    )
  },
}

const CategoryFields: FC<Partial<Category>> = ({ name, description }) => (
  <>
    <Field name="name" label="Name" value={name} isRequired />
    <Field
      name="description"
      label="Description"
      as="nullable"
      value={description}
      hint="People see both on the preference page."
    />
  </>
)

export const categoriesPage: Page = {
  path: '/settings/categories',
  actions: {
    create: action('admin', NewCategory, createCategory, 'Category created.'),
    save: action('admin', CategoryUpdate, (scope, input, key) => updateCategory(scope, key, input), 'Saved.'),
    delete: command('admin', deleteCategory, 'Category deleted.'),
  },
  async render({ scope }) {
    const columns = {
      Category: ({ name, description }: Category) => (
        <>
          {name} <small>{description}</small>
        </>
      ),
      Key: ({ key }: Category) => <code>{key}</code>,
      '': ({ key, ...category }: Category) => (
        <>
          <Drawer label="Edit" title={category.name} action="save" id={key}>
            <Form action="save" id={key} submit="Save">
              <CategoryFields {...category} />
            </Form>
          </Drawer>
          <Form
            action="delete"
            id={key}
            submit="Delete"
            look="danger"
            confirm={`Delete 1 category, “${category.name}”? People's choices come back if the key is used again.`}
          />
        </>
      ),
    }
    const create = (
      <Drawer label="New category" action="create" isPrimary>
        <Form action="create" submit="Create" blame="key">
          <Field name="key" label="Key" isRequired hint="Such as volunteer-news." />
          <CategoryFields />
        </Form>
      </Drawer>
    )
    const { categories } = await layoutOf(scope)
    return settings(
      <Panel title="Categories of mail" tools={create}>
        <Table
          label="Categories"
          rows={categories}
          columns={columns}
          empty="Create one for each kind of mail that people can choose."
        />
      </Panel>,
    )
  },
}
