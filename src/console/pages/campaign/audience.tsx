// The audience's fields. browser/mail/audience.ts adds and removes groups, and keeps the count up to date.

import type { Child, FC } from 'hono/jsx'
import { MAX_AUDIENCE_FILTERS } from '../../../mail/campaigns/limits'
import type { Audience } from '../../../mail/campaigns/schemas'
import { Field, type Option } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { Picker } from '../../ui/picker'
import { isEveryone } from './audience-values'
import type { Names } from './audience-words'
import { audienceInWords, otherConditions, segmentName, tagName } from './audience-words'

type Props = { audience: Audience; category: string | null | undefined; names: Names }

export const AudienceFields: FC<Props> = ({ audience, category, names }) => {
  const isAll = isEveryone(audience)
  const groups = isAll || audience.length === 0 ? [{}] : audience
  return (
    <mail-audience data-most={MAX_AUDIENCE_FILTERS}>
      <fieldset class="who">
        <legend class="unseen">Who gets it</legend>
        <label class="choice">
          <input type="radio" name="who:text" value="some" checked={!isAll} /> Only some contacts
        </label>
        <label class="choice">
          <input type="radio" name="who:text" value="everyone" checked={isAll} /> Everyone
        </label>
      </fieldset>
      <div class="audience-groups">
        {groups.map((group, i) => (
          <Group name={`group${i}`} group={group} names={names} />
        ))}
        <button type="button" class="add-group">
          <Icon name="add" /> Add another group
        </button>
      </div>
      <template>
        <Group name="GROUP" group={{}} names={names} />
      </template>
      <Field
        name="category"
        label="Category"
        as="nullable"
        value={category}
        options={[
          ['', 'None: all who have not unsubscribed'],
          ...names.layout.categories.map(({ key, name }): Option => [key, `${name}: only its subscribers`]),
        ]}
      />
      <p class="headcount" role="status">
        <strong /> <span />
      </p>
      <input type="hidden" name="suggested_id:optional" />
    </mail-audience>
  )
}

const Group: FC<{ name: string; group: Audience[number]; names: Names }> = ({ name, group, names }) => {
  const tags = (part: 'tag_ids' | 'all_tag_ids' | 'not_tag_ids', label: string): Child => (
    <Picker
      name={`${name}.${part}`}
      label={label}
      of="tags"
      isMany
      chosen={group[part]?.map((id) => ({ id, name: tagName(names, id) }))}
    />
  )
  const { segment_id: id, stage } = group
  // A stage's former name must not be lost by saving.
  const stages = new Set([...names.layout.stages.map((each) => each.name), ...(stage ? [stage] : [])])
  return (
    <fieldset class="audience-group">
      <legend>Contacts who fit all of this</legend>
      <button type="button" class="remove" aria-label="Remove this group">
        <Icon name="close" />
      </button>
      {tags('tag_ids', 'With any of these tags')}
      <div class="pairs">
        {tags('all_tag_ids', 'With all of these tags')}
        {tags('not_tag_ids', 'With none of these tags')}
        <Picker
          name={`${name}.segment_id`}
          label="In the segment"
          of="segments"
          chosen={id ? [{ id, name: segmentName(names, id) }] : []}
        />
        <div class="field">
          <label for={`${name}-stage`}>In the stage</label>
          <select id={`${name}-stage`} name={`${name}.stage:optional`}>
            <option value="">Any</option>
            {[...stages].map((each) => (
              <option value={each} selected={each === stage}>
                {each}
              </option>
            ))}
          </select>
        </div>
      </div>
      {otherConditions(group, names).map(({ filter, words }) => (
        <label class="choice">
          <input type="checkbox" name={`${name}.kept:jsons`} value={JSON.stringify(filter)} checked /> {words}
        </label>
      ))}
    </fieldset>
  )
}

export const AudienceLines: FC<{ audience: Audience; category: string | null; names: Names }> = ({
  audience,
  category,
  names,
}) => (
  <dl class="facts">
    <dt>Audience</dt>
    <dd>
      {audienceInWords(audience, names).map((line, i) => (
        <p>{i > 0 ? `Or ${line}` : line.replace(/^./, (first) => first.toUpperCase())}</p>
      ))}
    </dd>
    {category && (
      <>
        <dt>Category</dt>
        <dd>{names.layout.categories.find(({ key }) => key === category)?.name ?? category}</dd>
      </>
    )}
  </dl>
)
