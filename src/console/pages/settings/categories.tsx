import type { FC } from 'hono/jsx'
import type { Category } from '../../../book/definitions'
import { layoutOf } from '../../../book/layout'
import { MAX_SLUG_LENGTH } from '../../../directory/limits'
import { createCategory, deleteCategory, updateCategory } from '../../../mail/consent/categories'
import { CategoryUpdate, NewCategory } from '../../../mail/consent/schemas'
import { sha256 } from '../../../platform/text/bytes'
import { foldForSearch } from '../../../platform/text/fold'
import type { Page } from '../../page'
import { action, command } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { Empty, Panel } from '../../ui/parts'
import { Advanced } from './advanced'
import { Rows } from './rows'
import { settings } from './tabs'

const DIGEST_LENGTH = 6

/**
 * People's choices belong to the key, and outlive their category. So a name that Latin letters cannot spell in full gets a
 * digest of itself, and never comes into the choices that were made about another.
 */
async function keyOfName(name: string): Promise<string> {
  const folded = foldForSearch(name)
  const stem = folded.match(/[a-z0-9]+/g)?.join('-') ?? ''
  if (stem && stem.length <= MAX_SLUG_LENGTH && /^[a-z0-9 ,.'&-]+$/.test(folded)) return stem
  const start = stem.slice(0, MAX_SLUG_LENGTH - DIGEST_LENGTH - 1).replace(/-$/, '') || 'mail'
  return `${start}-${(await sha256(folded)).slice(0, DIGEST_LENGTH)}`
}

const CategoryFields: FC<Partial<Category>> = ({ name, description }) => (
  <>
    <Field name="name" label="Name" value={name} isRequired />
    <Field
      name="description"
      label="Description"
      as="nullable"
      value={description}
      hint="People see both when they choose what to get from you."
    />
  </>
)

export const categoriesPage: Page = {
  path: '/settings/categories',
  actions: {
    create: action(
      'admin',
      NewCategory.partial({ key: true }),
      async (scope, input) => createCategory(scope, { ...input, key: input.key ?? (await keyOfName(input.name)) }),
      'Category created.',
    ),
    save: action('admin', CategoryUpdate, (scope, input, key) => updateCategory(scope, key, input), 'Saved.'),
    delete: command('admin', deleteCategory, 'Category deleted.'),
  },
  async render({ scope }) {
    const rows = (await layoutOf(scope)).categories.map(({ key, name, description }) => ({
      id: key,
      name,
      content: (
        <>
          <span class="row-name">
            <Icon name="mail" />
            <strong>{name}</strong>
          </span>
          <span class="row-notes quiet">{description}</span>
        </>
      ),
      buttons: (
        <>
          <Drawer label="Edit" title={name} action="save" id={key}>
            <Form action="save" id={key} submit="Save" onlyChanges>
              <CategoryFields name={name} description={description} />
              <Advanced>
                <p class="quiet">
                  Its key in the API and in files is <code>{key}</code>.
                </p>
              </Advanced>
            </Form>
          </Drawer>
          <Form
            action="delete"
            id={key}
            submit="Delete"
            look="danger"
            confirm={`Delete “${name}”? People's choices are kept, and come back if you make a category with the key ${key} again.`}
          />
        </>
      ),
    }))
    const create = (
      <Drawer label="New category" action="create" isPrimary>
        <Form action="create" submit="Create">
          <CategoryFields />
          <Advanced>
            <Field
              name="key"
              label="Key"
              as="optional"
              hint="Its name in the API and in files. Leave it empty to have it made from the name."
            />
          </Advanced>
        </Form>
      </Drawer>
    )
    return settings(
      <Panel title="Categories of mail" tools={rows.length > 0 && create}>
        {rows.length > 0 ? (
          <>
            <p class="quiet">The kinds of mail that people can say yes or no to, one by one.</p>
            <Rows label="Categories" rows={rows} />
          </>
        ) : (
          <Empty icon="consent" title="Let people choose what they get" action={create}>
            With a category for each kind of mail, someone can leave your newsletter and still hear about events.
          </Empty>
        )}
      </Panel>,
    )
  },
}
