/** Carries, as JSON, the fields of a contact that the standard properties cannot carry exactly. */
export const OWN_VCARD_PROPERTY = 'X-TAGBOOK'

/** Categories that Google and Android put on cards by themselves. */
export const SYSTEM_CATEGORIES = /^(myContacts|starred)$/i
