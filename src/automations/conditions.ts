// An automation's conditions are a segment's, and one kind more: what became of an earlier step's mail.

import type { Condition } from '../crm/contacts/filter/condition'
import type { Rule, Rules } from '../crm/contacts/filter/rule-schemas'
import { rulesIn } from '../crm/contacts/filter/rule-schemas'
import type { RuleCompiler } from '../crm/contacts/filter/rules'
import { invalid } from '../platform/errors'

const MAIL_STATES = ['sent', 'opened', 'clicked'] as const

export type MailTest = { kind: 'mail'; stepId: string; state: (typeof MAIL_STATES)[number]; isWanted: boolean }

export type Test = { kind: 'contact'; condition: Condition } | MailTest | { kind: 'all' | 'any'; of: Test[] }

const stepIn = ({ field }: Rule): string | undefined => /^mail\.(.*)/.exec(field)?.[1]

/** `mailIds` are those of the send steps that may be asked about. */
export function compileTest(compiler: RuleCompiler, rules: Rules, path: string, mailIds: string[]): Test {
  if (rulesIn(rules).every((rule) => stepIn(rule) === undefined))
    return { kind: 'contact', condition: compiler.group(rules, path) }
  const of = rules.conditions.map((part, i): Test => {
    const at = `${path}.conditions.${i}`
    if ('match' in part) return compileTest(compiler, part, at, mailIds)
    const stepId = stepIn(part)
    return stepId === undefined
      ? { kind: 'contact', condition: compiler.rule(part, at) }
      : mailTest(part, stepId, at, mailIds)
  })
  return { kind: rules.match, of }
}

function mailTest({ operator, value }: Rule, stepId: string, path: string, mailIds: string[]): MailTest {
  if (!mailIds.includes(stepId)) {
    const known =
      mailIds.length > 0 ? `Here that can be ${mailIds.map((id) => `mail.${id}`).join(', ')}` : 'Here there is none'
    throw invalid({ path: `${path}.field`, message: `Expected mail. and the id of an earlier send step. ${known}` })
  }
  if (operator !== 'eq' && operator !== 'neq')
    throw invalid({ path: `${path}.operator`, message: 'A mail takes eq, neq' })
  const state = MAIL_STATES.find((each) => each === value)
  if (!state) throw invalid({ path: `${path}.value`, message: `Expected ${MAIL_STATES.join(', ')}` })
  return { kind: 'mail', stepId, state, isWanted: operator === 'eq' }
}
