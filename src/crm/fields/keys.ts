import { foldCase } from '../../platform/text/fold'

/** For a file's `created_at`, under which no field can be defined. */
export const SIGN_UP_KEY = 'signed_up_at'

/** The custom field for a file's column: `Job Title` and `JOB TITLE` are both `job_title`. */
export function keyOfHeader(header: string): string | undefined {
  return foldCase(header)
    .match(/[\p{L}\p{M}\p{N}]+/gu)
    ?.join('_')
}
