// The kinds of entry on a timeline, as people call them.
import type { InteractionType } from '../../../book/tables'
import { NewInteraction } from '../../../crm/timeline/schemas'
import type { Option } from '../../ui/form'
import type { IconName } from '../../ui/icon'

export const KINDS: Record<InteractionType, { one: string; many: string; icon: IconName }> = {
  note: { one: 'Note', many: 'Notes', icon: 'note' },
  call: { one: 'Call', many: 'Calls', icon: 'call' },
  meeting: { one: 'Meeting', many: 'Meetings', icon: 'meeting' },
  event: { one: 'Event', many: 'Events', icon: 'event' },
  email_sent: { one: 'Mail sent', many: 'Mail sent', icon: 'mail' },
  email_received: { one: 'Mail received', many: 'Mail received', icon: 'sandbox' },
  chat_message: { one: 'Chat', many: 'Chats', icon: 'quote' },
  form: { one: 'Form', many: 'Forms', icon: 'form' },
  action: { one: 'Action', many: 'Actions', icon: 'check' },
  stage_change: { one: 'Stage', many: 'Changes of stage', icon: 'stage' },
  merge: { one: 'Merged', many: 'Merges', icon: 'merge' },
}

/** Those that a person can log. */
export const LOGGED_KINDS = Object.entries(KINDS)
  .filter(([type]) => NewInteraction.shape.type.safeParse(type).success)
  .map(([type, { one }]): Option => [type, one])
