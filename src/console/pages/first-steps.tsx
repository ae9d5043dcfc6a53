// What the dashboard shows until a workspace has a contact.

import type { FC } from 'hono/jsx'
import type { Role } from '../../directory/keys/schemas'
import { hasRole } from '../../directory/keys/schemas'
import { useView } from '../page'
import type { IconName } from '../ui/icon'
import { Icon } from '../ui/icon'
import { Empty, Panel } from '../ui/parts'

type Step = { icon: IconName; title: string; text: string; link: string; path: string; role: Role }

const STEPS: Step[] = [
  {
    icon: 'import',
    title: 'Bring in your people',
    text: 'From a spreadsheet, or from another product’s export. You check it before anything goes in.',
    link: 'Import a file',
    path: '/imports',
    role: 'member',
  },
  {
    icon: 'contact',
    title: 'Or start with one person',
    text: 'Type them into the table, or paste rows from a spreadsheet.',
    link: 'Add someone',
    path: '/contacts',
    role: 'member',
  },
  {
    icon: 'field',
    title: 'Decide what to keep about them',
    text: 'Add fields such as Skills or Birthday, and name the stages that people go through.',
    link: 'Set up fields',
    path: '/settings',
    role: 'admin',
  },
  {
    icon: 'contacts',
    title: 'Invite your team',
    text: 'Choose for each person whether they can read, edit, or also send mail.',
    link: 'Invite people',
    path: '/settings/people',
    role: 'admin',
  },
]

export const FirstSteps: FC = () => {
  const { base, role } = useView()
  const steps = STEPS.filter((step) => hasRole(role, step.role))
  if (steps.length === 0)
    return (
      <Empty icon="contacts" title="There are no contacts yet">
        A member or an admin of this workspace can add some.
      </Empty>
    )
  return (
    <Panel title="First steps">
      <p class="quiet">There are no contacts yet. Once there are, this page shows how your list grows.</p>
      <ol class="first-steps">
        {steps.map(({ icon, title, text, link, path }, i) => (
          <li>
            <span class="step-icon">
              <Icon name={icon} />
            </span>
            <div>
              <strong>{title}</strong>
              <p class="quiet">{text}</p>
            </div>
            <a class={i === 0 ? 'button primary' : 'button'} href={base + path}>
              {link}
            </a>
          </li>
        ))}
      </ol>
    </Panel>
  )
}
