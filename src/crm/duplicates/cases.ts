import { filter } from '../../../test/harness/case-parts'

export const cases = { listDuplicates: ['viewer', {}, { query: filter() }] }
