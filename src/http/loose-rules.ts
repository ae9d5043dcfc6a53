// The client's declarations spell every type out, and the compiler writes no type of over a million characters. A filter's
// rules take thousands, so a route with many of them has its conditions typed as plain objects. They are checked as ever.
import type { z } from '@hono/zod-openapi'

type Loose<T> = T extends { match: string; conditions: unknown[] }
  ? { match: 'all' | 'any'; conditions: Record<string, unknown>[] }
  : T extends object
    ? { [Key in keyof T]: Loose<T[Key]> }
    : T

export function looseInput<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodType<z.output<Schema>, Loose<z.input<Schema>>> {
  // Only the type changes.
  return schema as unknown as z.ZodType<z.output<Schema>, Loose<z.input<Schema>>>
}

export function looseOutput<Schema extends z.ZodType>(schema: Schema): z.ZodType<Loose<z.output<Schema>>> {
  // Only the type changes.
  return schema as unknown as z.ZodType<Loose<z.output<Schema>>>
}
