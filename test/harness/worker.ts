// The Worker that runs the tests' Workflows, with each step held to the production limits.

import { JobWorkflow as Unlimited } from '../../src/index'
import { limited } from './production-limits'
import { SETTINGS } from './settings'

export { default } from '../../src/index'

export class JobWorkflow extends Unlimited {
  constructor(context, env) {
    super(context, env)
    Object.defineProperty(this, 'env', { get: () => limited({ ...env, ...SETTINGS, DB_1: env.SECOND }) })
  }
}
