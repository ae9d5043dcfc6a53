import type { Layout } from '../../../book/definitions'
import type { View } from '../../../crm/views/schemas'
import type { Subject } from '../../rule-words'

/** What the page hands to the table's script. */
export type TableSetup = Pick<Layout, 'fields' | 'isEmailOptional'> & {
  stages: string[]
  subjects: Subject[]
  views: View[]
  canWrite: boolean
  filterNames: string[]
  maxDepth: number
}
