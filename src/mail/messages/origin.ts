// The column `campaign_id` also names the step of an automation, so that one index finds the messages of either.
import type { Message } from './schemas'

export function stepOrigin(automationId: string, stepId: string): string {
  return `${automationId}/${stepId}`
}

export function originOf(stored: string | null): Pick<Message, 'campaign_id' | 'automation_id' | 'step_id'> {
  const [id = null, step_id = null] = stored?.split('/') ?? []
  return step_id === null
    ? { campaign_id: id, automation_id: null, step_id }
    : { campaign_id: null, automation_id: id, step_id }
}
