// What is over the table. browser/table/ fills it, and shows the buttons that are hidden here when they apply.

import type { FC } from 'hono/jsx'
import { isGroupable } from '../../rule-words'
import type { IconName } from '../../ui/icon'
import { Icon } from '../../ui/icon'
import type { TableSetup } from './setup'

export const Tool: FC<{ id: string; icon?: IconName; words: string; isHidden?: boolean }> = ({
  id,
  icon,
  words,
  isHidden,
}) => (
  <button type="button" id={id} class="ghost" hidden={isHidden}>
    {icon && <Icon name={icon} />}
    {words}
  </button>
)

export const ViewTabs: FC = () => (
  <div class="views">
    <nav id="views" aria-label="Views" />
    <Tool id="new-view" icon="add" words="New view" />
    <div class="row">
      <Tool id="reset-view" icon="undo" words="Reset view" isHidden />
      <button type="button" id="save-view" class="primary" hidden>
        Save changes
      </button>
      <button
        type="button"
        id="edit-view"
        class="ghost"
        aria-label="Rename or share view"
        title="Rename or share"
        hidden
      >
        <Icon name="edit" />
      </button>
      <button
        type="button"
        id="delete-view"
        class="ghost"
        aria-label="Delete this view"
        title="Delete this view"
        hidden
      >
        <Icon name="delete" />
      </button>
    </div>
  </div>
)

const ORDERS = {
  '': 'Newest first',
  created_at: 'Oldest first',
  first_name: 'By first name',
  last_name: 'By last name',
  email: 'By email',
}

export const Toolbar: FC<TableSetup & { isSearchWhole: boolean }> = ({ subjects, isSearchWhole }) => (
  <search class="toolbar">
    <div class="search-box">
      <Icon name="search" />
      <input id="search" type="search" aria-label="Search" placeholder="Search" />
      <label title="Search the notes and fields too">
        <input id="search-all" type="checkbox" aria-label="Search the notes and fields too" checked={isSearchWhole} />{' '}
        notes
      </label>
    </div>
    <button type="button" id="fold" aria-expanded="false" aria-controls="folded">
      <Icon name="filter" />
      Filters <small />
    </button>
    <div id="folded">
      <div class="row">
        <div id="chips" />
        <button type="button" class="ghost" data-subject="tag">
          <Icon name="tag" />
          Tags
        </button>
        <button type="button" class="ghost" data-subject="stage">
          <Icon name="stage" />
          Stage
        </button>
        <Tool id="add-filter" icon="filter" words="Filter" />
        <Tool id="save-segment" icon="segment" words="Save as segment" isHidden />
        <Tool id="clear" words="Clear" isHidden />
      </div>
      <div class="row">
        <select id="sort" aria-label="Order">
          {Object.entries(ORDERS).map(([value, words]) => (
            <option value={value}>{words}</option>
          ))}
        </select>
        <label class="ghost-select">
          <Icon name="group" />
          <select id="group" aria-label="Group">
            <option value="">No groups</option>
            {subjects.filter(isGroupable).map(({ field, label }) => (
              <option value={field}>By {label}</option>
            ))}
          </select>
        </label>
        <Tool id="columns" icon="columns" words="Columns" />
      </div>
    </div>
  </search>
)
