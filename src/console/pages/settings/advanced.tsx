import type { FC, PropsWithChildren } from 'hono/jsx'

/** What few people need, folded away. browser/settings.ts unfolds it where a field in it was refused. */
export const Advanced: FC<PropsWithChildren> = ({ children }) => (
  <details class="advanced">
    <summary>Advanced</summary>
    <div class="form">{children}</div>
  </details>
)
