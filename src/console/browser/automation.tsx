// The script of the pages of automations: the builder, and a page that waits for the sandbox's clock.
import { render } from 'hono/jsx/dom'
import type { Clock } from '#types/automations/clock/schemas'
import { call } from './api'
import { Builder } from './automations/builder'

const POLL_MS = 500

const host = document.querySelector<HTMLElement>('#builder')
if (host) render(<Builder setup={JSON.parse(host.dataset.setup ?? '')} host={host} />, host)

async function waitForClock(): Promise<void> {
  const clock = await call<Clock>('GET', '/sandbox/clock').catch(() => undefined)
  if (clock && !clock.is_moving) location.replace(location.href)
  else setTimeout(waitForClock, POLL_MS)
}

if (document.querySelector('[data-clock]')) waitForClock()
