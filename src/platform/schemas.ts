// The pieces that every feature's schemas are made of.
import { z } from '@hono/zod-openapi'
import type { Issue } from './errors'
import { MAX_EMAIL_LENGTH, MAX_NAME_LENGTH } from './limits'
import { normalizeEmail } from './text/email'

export const Id = z
  .guid('Expected a UUID')
  .toLowerCase()
  .openapi({ format: 'uuid', example: '0193d5a8-7c2e-7b61-9f04-3a1c5e8d2b47' })

export const IdParams = z.object({ id: Id })

export const Time = z.iso.datetime().openapi({ example: '2026-01-31T09:30:00.000Z' })

export function isoTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString()
}

/** Text that SQLite gives back as it came: NUL would cut it short, and half a surrogate pair is no UTF-8. */
export function text(max: number): z.ZodString {
  return z
    .string()
    .max(max, `Can be at most ${max} characters long`)
    .refine((value) => value.isWellFormed() && !value.includes('\0'), 'Cannot hold NUL or a lone surrogate')
}

/** The name of a tag, key or workspace: one visible line, trimmed, with white space collapsed. */
export const Name = z
  .string()
  .trim()
  .regex(/^\P{Cc}*$/u, 'Cannot hold control characters, such as a tab or a line break')
  .overwrite((name) => name.replace(/\s+/g, ' '))
  .max(MAX_NAME_LENGTH, `Can be at most ${MAX_NAME_LENGTH} characters long`)
  .refine((name) => name.isWellFormed(), 'Cannot hold a lone surrogate')
  .refine((name) => /[^\s\p{DI}]/u.test(name), 'Cannot be blank')
  .openapi({ type: 'string', minLength: 1, maxLength: MAX_NAME_LENGTH })

// Punycode and decomposed accents make a valid address longer than its stored form.
const LONGEST_SPELLING = 4 * MAX_EMAIL_LENGTH

export const Email = z
  .string()
  .transform((input, context) => {
    const email = input.length > LONGEST_SPELLING ? input : normalizeEmail(input)
    if (email && [...email].length <= MAX_EMAIL_LENGTH) return email
    context.addIssue(
      email
        ? `Can be at most ${MAX_EMAIL_LENGTH} characters long`
        : 'Expected an email address, such as ana@example.com',
    )
    return z.NEVER
  })
  .openapi({
    maxLength: MAX_EMAIL_LENGTH,
    example: 'ana@example.com',
  })

export const QueryBoolean = z
  .enum(['true', 'false'])
  .transform((value) => value === 'true')
  .openapi({ type: 'boolean' })

/** Fields that GET returns and an update may send back. */
export function ignored<const Field extends string>(...fields: Field[]): Record<Field, z.ZodOptional<z.ZodUnknown>> {
  const field = z.unknown().optional().openapi({ description: 'Read-only. Ignored here.' })
  // Object.fromEntries forgets the names.
  return Object.fromEntries(fields.map((name) => [name, field])) as Record<Field, typeof field>
}

export function issuesOf(error: z.core.$ZodError): Issue[] {
  return error.issues.flatMap((issue) => flatten(issue, []))
}

function flatten(issue: z.core.$ZodIssue, parent: PropertyKey[]): Issue[] {
  const path = [...parent, ...issue.path]
  if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => unknownName([...path, key].join('.')))
  if (issue.code === 'invalid_union') {
    // The branch of the value's own type knows what is wrong with it.
    const branch = issue.errors.find(([first]) => first?.code !== 'invalid_type' || first.path.length > 0)
    if (branch) return branch.flatMap((inner) => flatten(inner, path))
  }
  return [{ path: path.join('.'), message: issue.message }]
}

export function unknownName(path: string): Issue {
  return { path: path.slice(0, MAX_NAME_LENGTH), message: 'Not known here. /api/docs lists what this route takes' }
}

export const DAY_MS = 24 * 3600 * 1000

export function isoTimeOrNull(milliseconds: number | null): string | null {
  return milliseconds === null ? null : isoTime(milliseconds)
}
