// The parts of a contact that can change, as bits of one number. A change names those that it has touched, and an index
// those that it reads. Custom fields share their bits, which can only cause needless work.

export type Aspects = number

const OWN = [
  'created_at',
  'updated_at',
  'last_interaction_at',
  'email',
  'first_name',
  'last_name',
  'phone',
  'company',
  'notes',
  'is_unsubscribed',
  'stage',
  'tags',
  'consent',
] as const

export type Aspect = (typeof OWN)[number]

const BITS = 31

/** What creating or deleting a contact touches. */
export const EVERY_ASPECT: Aspects = 2 ** BITS - 1

export const CUSTOM_ASPECTS: Aspects = EVERY_ASPECT - (2 ** OWN.length - 1)

/** Nothing else touches `created_at`. */
export const EXISTENCE: Aspects = aspectsOf('created_at')

export function aspectsOf(...names: Aspect[]): Aspects {
  return unite(names.map((name) => 1 << OWN.indexOf(name)))
}

export function aspectOfCustom(key: string): Aspects {
  let hash = 0
  for (let i = 0; i < key.length; i++) hash = (hash * 31 + key.charCodeAt(i)) % 65_521
  return 1 << (OWN.length + (hash % (BITS - OWN.length)))
}

export function unite(aspects: Aspects[]): Aspects {
  return aspects.reduce((all, one) => all | one, 0)
}
