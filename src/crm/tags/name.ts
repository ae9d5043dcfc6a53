import type { TagFields } from '../../book/tags'
import { foldCase, foldForSearch } from '../../platform/text/fold'

/** Equal for two spellings of one tag. Accents matter. */
export function foldName(name: string): string {
  return foldCase(name.trim().replace(/\s+/g, ' '))
}

/** The three forms in which a name is stored. */
export function nameForms(name: string): Pick<TagFields, 'name' | 'folded_name' | 'search_name'> {
  return { name, folded_name: foldName(name), search_name: foldForSearch(name) }
}

/** Keeps the first spelling of each tag. */
export function distinctTags(tags: TagFields[]): TagFields[] {
  const seen = new Set<string>()
  return tags.filter((tag) => !seen.has(tag.folded_name) && seen.add(tag.folded_name))
}
