import type { FC } from 'hono/jsx'
import { CONSENTS } from '../../../book/consent'
import type { Layout } from '../../../book/definitions'
import { TagField } from '../../ui/tag-field'
import { CONSENT_WORDS } from '../../words'

/** The one dialog of the table. browser/table/ask.ts shows the fields that a question needs. */
export const Questions: FC<Layout & { canWrite: boolean }> = ({ stages, categories, canWrite }) => (
  <dialog id="ask" aria-labelledby="question">
    <form method="dialog" class="form">
      <p id="question" />
      <div data-for="tag untag">
        <TagField />
      </div>
      <label class="field" data-for="stage">
        Stage{' '}
        <select name="stage">
          {stages.map(({ name }) => (
            <option>{name}</option>
          ))}
        </select>
      </label>
      <label class="field" data-for="stage">
        Reason <input name="reason" autocomplete="off" />
      </label>
      <label class="field" data-for="consent">
        Category{' '}
        <select name="category">
          {categories.map(({ key, name }) => (
            <option value={key}>{name}</option>
          ))}
        </select>
      </label>
      <label class="field" data-for="consent">
        Consent{' '}
        <select name="status">
          {CONSENTS.map((status) => (
            <option value={status}>{CONSENT_WORDS[status]}</option>
          ))}
        </select>
      </label>
      <label class="field" data-for="view segment">
        Name <input name="name" required autocomplete="off" />
      </label>
      {canWrite && (
        <label class="choice" data-for="view">
          <input type="checkbox" name="is_shared" value="true" /> Share it with everyone here
        </label>
      )}
      <small class="error" role="alert" />
      <div class="row">
        <button type="submit" />
        <button type="button" value="back">
          Back
        </button>
      </div>
    </form>
  </dialog>
)
