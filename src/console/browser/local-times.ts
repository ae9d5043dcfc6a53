// The server writes and reads times in UTC. This shows and takes them in the browser's zone.
const SHOWN = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' })

const ZONE = SHOWN.resolvedOptions().timeZone.replaceAll('_', ' ')

/** As a clock here shows it: `2026-01-31T09:30`. */
export function localTime(time: string): string {
  const date = new Date(time)
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16)
}

/** Also for markup that is fetched later. */
export function localise(within: ParentNode = document): void {
  for (const time of within.querySelectorAll<HTMLTimeElement>('time[datetime]'))
    Object.assign(time, { textContent: SHOWN.format(new Date(time.dateTime)), title: ZONE })
  for (const input of within.querySelectorAll<HTMLInputElement>('[type=datetime-local]:not([data-utc])')) {
    input.dataset.utc = input.defaultValue
    input.defaultValue &&= localTime(`${input.defaultValue}Z`)
    input.parentElement?.querySelector('.zone')?.replaceChildren(ZONE)
  }
}

export function setUpLocalTimes(): void {
  // A module runs once the whole page is there, with its slow panels.
  localise()
  addEventListener('formdata', (event) => {
    if (!(event instanceof FormDataEvent && event.target instanceof HTMLFormElement)) return
    for (const { name, value, defaultValue, dataset } of event.target.querySelectorAll<HTMLInputElement>(
      '[data-utc]',
    )) {
      // When the clocks go back an hour comes twice, so a time that was left alone is not converted again.
      const utc = value === defaultValue ? dataset.utc : value && new Date(value).toISOString().slice(0, 16)
      event.formData.set(name, utc ?? '')
    }
  })
}
