import type { FC } from 'hono/jsx'
import type { Contact } from '../../../crm/contacts/schemas'
import { nameOf } from '../../contact-words'
import { useView } from '../../page'
import { Avatar } from '../../ui/parts'

/** A link to a contact. With `isDetailed`, what tells it from a namesake stands under it. */
export const Person: FC<{ contact: Contact; isDetailed?: boolean }> = ({ contact, isDetailed }) => {
  const name = nameOf(contact)
  const facts = [contact.email, contact.phone, contact.company].filter((text) => text && text !== name)
  return (
    <div class="known-person">
      <Avatar contact={contact} />
      <div>
        <a href={`${useView().base}/contacts/${contact.id}`}>{name}</a>
        {isDetailed && <small>{facts.join(' · ')}</small>}
      </div>
    </div>
  )
}
