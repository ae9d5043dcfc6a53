import type { FC } from 'hono/jsx'
import type icons from '../icons.json'

/** icons.json gives each one's name in the Lucide set, from which `scripts/assets.js` makes the style sheet. */
export type IconName = keyof typeof icons

/** It is decoration, so the words beside it or an `aria-label` must say what it means. */
export const Icon: FC<{ name: IconName }> = ({ name }) => <i class={`icon icon-${name}`} aria-hidden="true" />
