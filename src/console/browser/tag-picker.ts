// A text box that offers the workspace's tags. What is typed only finds one: creating a tag is a choice of its own.

import { dot } from './chips'
import { type Choice, Combobox } from './combobox'
import { offeredTags } from './tags'

const OFFERED_TAGS = 8

export type Pick = { name: string; isNew: boolean }

async function choicesFor(name: string, mayCreate: boolean): Promise<(Choice & { pick: Pick })[]> {
  const { tags, hasExact } = await offeredTags(name, OFFERED_TAGS)
  const known = tags.map((tag) => ({
    name: tag.name,
    lead: dot(tag.color),
    pick: { name: tag.name, isNew: false },
  }))
  const create = { name: `Create the tag “${name}”`, isLastResort: true, pick: { name, isNew: true } }
  return name && !hasExact && mayCreate ? [...known, create] : known
}

export class TagPicker extends Combobox<Choice & { pick: Pick }> {
  constructor(input: HTMLInputElement, onPick: (pick: Pick) => void, mayCreate: () => boolean = () => true) {
    super(input, {
      label: 'Tags',
      find: (name) => choicesFor(name, mayCreate()),
      onPick: ({ pick }) => {
        input.value = pick.name
        onPick(pick)
      },
    })
  }
}

/** For the server's `TagField`, whose hidden neighbour says that creating was chosen. */
export function setUpTagFields(): void {
  for (const field of document.querySelectorAll<HTMLElement>('.tag-field')) {
    const [input, isNew] = ['[type=text]', '[name^=is_new]'].map((each) => field.querySelector<HTMLInputElement>(each))
    if (!input || !isNew) continue
    input.addEventListener('input', () => Object.assign(isNew, { value: '' }))
    const onPick = (pick: Pick): void => {
      isNew.value = String(pick.isNew)
      if (!field.closest('dialog')) input.form?.requestSubmit()
    }
    new TagPicker(input, onPick, () => input.form?.dataset.kind !== 'untag')
  }
}
