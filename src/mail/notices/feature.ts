import type { Feature } from '../../book/feature'
import { sendDigests } from './digest'
import { noticeJobEnded } from './jobs'

export const notices = { databaseChores: [sendDigests], afterJob: noticeJobEnded } satisfies Feature
