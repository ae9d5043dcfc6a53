// The builder. It keeps the automation in a hidden field of the page's form, and asks whom each change would affect.
import { type FC, useEffect, useState } from 'hono/jsx/dom'
import type { SavedAutomation } from '#types/automations/schemas'
import type { Part } from '#types/console/automation-words'
import type { AutomationSetup } from '#types/console/pages/automations/edit'
import type { Draft } from '#types/console/pages/automations/examples'
import type { Issue } from '#types/platform/errors'
import { affectedInWords, mailSubjects, STEPS, TRIGGERS } from '../../automation-words'
import { call, messageOf, Refusal } from '../api'
import { Select } from '../rules/value'
import { Optional } from './controls'
import { newPart, PartFields } from './fields'

const ASK_DELAY_MS = 400

const Glyph: FC<{ name: string }> = ({ name }) => <i class={`icon icon-${name}`} aria-hidden="true" />

function bodyOf({ trigger, filter = null, steps, exit = null, allows_reentry }: Draft): object {
  return { trigger, filter, steps: steps.map(({ unit: _, ...step }) => step), exit, allows_reentry }
}

export const Builder: FC<{ setup: AutomationSetup; host: HTMLElement }> = ({ setup, host }) => {
  const [draft, setDraft] = useState(setup.draft)
  const [{ remarks, issues }, setOutcome] = useState<{ remarks: string[]; issues: Issue[] }>({
    remarks: [],
    issues: setup.issues,
  })
  const { trigger, steps } = draft
  const change = (part: Partial<Draft>): void => {
    setDraft((now) => ({ ...now, ...part }))
    // A click on a button is an edit too, which leaving the page must ask about.
    host.querySelector('[type=hidden]')?.dispatchEvent(new Event('input', { bubbles: true }))
  }
  useEffect(() => {
    const asking = new AbortController()
    const ask = async (): Promise<void> => {
      if (!setup.id || !host.closest('form')?.checkValidity()) return
      try {
        const { affected, warnings } = await call<SavedAutomation>(
          'PATCH',
          `/automations/${setup.id}`,
          { ...bodyOf(draft), dry_run: true },
          asking.signal,
        )
        setOutcome({ remarks: [affectedInWords(affected), ...warnings], issues: [] })
      } catch (error) {
        if (!asking.signal.aborted)
          setOutcome({ remarks: [messageOf(error)], issues: error instanceof Refusal ? error.issues : [] })
      }
    }
    const timer = setTimeout(ask, ASK_DELAY_MS)
    return () => {
      clearTimeout(timer)
      asking.abort()
    }
  }, [draft])

  const problemAt = (path: string): ReturnType<FC> => (
    <small class="error">
      {issues.find((issue) => `${issue.path}.`.startsWith(`${path}.`) && !issue.path.includes('.conditions.'))?.message}
    </small>
  )
  const focusSoon = (selector: string): void =>
    void setTimeout(() => host.querySelector<HTMLElement>(selector)?.focus(), 50)
  const add = (type: string): void => {
    const id = Math.random().toString(36).slice(2, 8)
    change({ steps: [...steps, { ...newPart(type, setup), id }] })
    focusSoon(`[data-step="${id}"] :is(input, select)`)
  }
  const card = (step: Part, i: number): ReturnType<FC> => {
    const [title, icon] = Object(STEPS)[step.type]
    const put = (part: Part): void => change({ steps: steps.with(i, part) })
    const move = (by: number, way: string): ReturnType<FC> => (
      <button
        type="button"
        class="remove"
        data-way={way}
        aria-label={`Move step ${i + 1} ${way}`}
        disabled={!steps[i + by]}
        onClick={() => {
          change({ steps: steps.toSpliced(i, 1).toSpliced(i + by, 0, step) })
          focusSoon(`[data-step="${step.id}"] [data-way${steps[i + 2 * by] ? `=${way}` : ''}]:enabled`)
        }}
      >
        <Glyph name={way} />
      </button>
    )
    return (
      <li key={step.id} class="panel" data-step={step.id}>
        <div class="heading">
          <h3>
            <Glyph name={icon} /> {`${i + 1}. ${title}`}
          </h3>
          <div class="row">
            {move(-1, 'up')}
            {move(1, 'down')}
            <button
              type="button"
              class="remove"
              aria-label={`Remove step ${i + 1}`}
              onClick={() => change({ steps: steps.toSpliced(i, 1) })}
            >
              <Glyph name="close" />
            </button>
          </div>
        </div>
        <PartFields part={step} setup={setup} onChange={put} />
        <Optional
          adding="Only if…"
          heading="Only if"
          path={`steps.${i}.if`}
          rules={step.if && 'match' in step.if ? Object(step.if) : null}
          subjects={[...mailSubjects(steps, i), ...setup.subjects]}
          {...{ issues, setup }}
          onChange={(rules) => put({ ...step, if: rules })}
        />
        {problemAt(`steps.${i}`)}
      </li>
    )
  }

  return (
    <div class="builder">
      <input type="hidden" name="automation:json" value={JSON.stringify(bodyOf(draft))} />
      <datalist id="members">
        {setup.members.map((email) => (
          <option value={email} />
        ))}
      </datalist>
      <section class="panel">
        <h2>When</h2>
        <div class="row">
          <Select
            label="Trigger"
            options={Object.entries(TRIGGERS)}
            value={trigger.type}
            onPick={(type) => change({ trigger: newPart(type, setup) })}
          />
          <div key={trigger.type}>
            <PartFields part={trigger} setup={setup} onChange={(part) => change({ trigger: part })} />
          </div>
        </div>
        {problemAt('trigger')}
        <Optional
          adding="Only for some contacts…"
          heading="Only if"
          path="filter"
          rules={draft.filter}
          subjects={setup.subjects}
          {...{ issues, setup }}
          onChange={(filter) => change({ filter })}
        />
        <label class="choice">
          <input
            type="checkbox"
            checked={draft.allows_reentry}
            onChange={() => change({ allows_reentry: !draft.allows_reentry })}
          />{' '}
          A contact can go through it again
        </label>
      </section>
      <ol>{steps.map(card)}</ol>
      <section class="panel">
        <h2>Add a step</h2>
        <div class="row">
          {Object.entries(STEPS).map(([type, [title, icon]]) => (
            <button type="button" onClick={() => add(type)}>
              <Glyph name={icon} /> {title}
            </button>
          ))}
        </div>
      </section>
      <section class="panel">
        <h2>Stop early</h2>
        <Optional
          adding="Take a contact out when…"
          heading="A contact leaves once"
          path="exit"
          rules={draft.exit}
          subjects={[...setup.subjects, ...mailSubjects(steps)]}
          {...{ issues, setup }}
          onChange={(exit) => change({ exit })}
        />
      </section>
      <div role="status" class="remarks">
        {remarks.map((remark) => (
          <p class="banner">{remark}</p>
        ))}
      </div>
    </div>
  )
}
