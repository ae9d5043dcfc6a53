import type { Child, FC } from 'hono/jsx'
import { count } from '../words'

const [WIDTH, HEIGHT] = [600, 150]

/** As `3 Feb`. A day is the workspace's, and has no zone. */
const inWords = (date: string): string =>
  new Date(date).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' })

/** A column for each day. */
export const Columns: FC<{ days: { date: string; count: number }[] }> = ({ days }) => {
  const [most, step] = [Math.max(1, ...days.map((day) => day.count)), WIDTH / days.length]
  const total = days.reduce((sum, day) => sum + day.count, 0)
  return (
    <figure class="columns">
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${count(total, 'new contact')} in ${days.length} days`}
      >
        {days.map((day, i) => {
          const height = Math.max((day.count / most) * HEIGHT, 1)
          return (
            <rect x={i * step + 1} y={HEIGHT - height} width={step - 2} height={height}>
              <title>{`${inWords(day.date)}: ${count(day.count)}`}</title>
            </rect>
          )
        })}
      </svg>
      <figcaption>
        <span>{days[0] && inWords(days[0].date)}</span>
        <span>
          {count(total)} in all, at most {count(total && most)} a day
        </span>
        <span>Today</span>
      </figcaption>
    </figure>
  )
}

export const Bars: FC<{ bars: { label: Child; count: number }[] }> = ({ bars }) => {
  const most = Math.max(1, ...bars.map((bar) => bar.count))
  return (
    <ul class="bars">
      {bars.map((bar) => (
        <li>
          <span>{bar.label}</span>
          <svg aria-hidden="true">
            <rect width={`${(100 * bar.count) / most}%`} height="100%" rx="3" />
          </svg>
          <span>{count(bar.count)}</span>
        </li>
      ))}
    </ul>
  )
}
