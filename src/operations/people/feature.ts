import type { Feature } from '../../book/feature'
import { pruneTokens } from '../../directory/users/access-repository'
import { peopleRoutes } from './routes'

export const people = {
  routes: peopleRoutes,
  chores: [({ directory }) => pruneTokens(directory)],
} satisfies Feature
