/** Carries, as JSON, the fields of a contact that the standard properties cannot carry exactly. */
export const OWN_VCARD_PROPERTY = 'X-TAGBOOK'

/** Categories that Google and Android put on cards by themselves. */
export const SYSTEM_CATEGORIES = /^(myContacts|starred)$/i

/** Where that has the stage. A plain `stage` in a foreign file means something else. */
export const OWN_STAGE = 'tagbook_stage'

/** The same for the id of a contact without an address, which keeps namesakes apart. */
export const OWN_ID = 'tagbook_id'
