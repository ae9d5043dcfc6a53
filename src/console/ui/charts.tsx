import type { Child, FC } from 'hono/jsx'
import { count, percent } from '../words'

const [WIDTH, HEIGHT] = [600, 150]

/** As `3 Feb`. A day is the workspace's, and has no zone. */
export const dayInWords = (date: string): string =>
  new Date(date).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' })

/** A column for each day. */
export const Columns: FC<{ days: { date: string; count: number }[]; noun: string }> = ({ days, noun }) => {
  const [most, step] = [Math.max(1, ...days.map((day) => day.count)), WIDTH / days.length]
  const gap = Math.min(2, step / 4)
  const total = days.reduce((sum, day) => sum + day.count, 0)
  return (
    <figure class="columns">
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${count(total, noun)} in ${days.length} days`}
      >
        {days.map((day, i) => {
          const height = Math.max((day.count / most) * HEIGHT, 1)
          return (
            <rect x={i * step + gap / 2} y={HEIGHT - height} width={step - gap} height={height}>
              <title>{`${dayInWords(day.date)}: ${count(day.count)}`}</title>
            </rect>
          )
        })}
      </svg>
      <figcaption>
        <span>{days[0] && dayInWords(days[0].date)}</span>
        <span>
          {count(total)} in all, at most {count(total && most)} a day
        </span>
        <span>{dayInWords(days.at(-1)?.date ?? '')}</span>
      </figcaption>
    </figure>
  )
}

/** With a `total`, each bar also has its share of that. */
export const Bars: FC<{ bars: { label: Child; count: number }[]; total?: number }> = ({ bars, total }) => {
  const most = Math.max(1, ...bars.map((bar) => bar.count))
  return (
    <ul class="bars">
      {bars.map((bar) => (
        <li>
          <span>{bar.label}</span>
          <svg aria-hidden="true">
            <rect width={`${(100 * bar.count) / most}%`} height="100%" rx="3" />
          </svg>
          <span>
            {count(bar.count)}
            {total ? (
              <>
                {' '}
                <small class="share">{percent(bar.count / total)}</small>
              </>
            ) : null}
          </span>
        </li>
      ))}
    </ul>
  )
}

type Point = { date: string; count: number | null; isBreak: boolean }

/** From 0 up. It has a gap where a day has no count, and is cut at a dashed line ahead of a day that `isBreak`. */
export const Line: FC<{ label: string; days: Point[] }> = ({ label, days }) => {
  const most = Math.max(0, ...days.map((day) => day.count ?? 0))
  const step = WIDTH / days.length
  const joins = (i: number): boolean =>
    typeof days[i - 1]?.count === 'number' && days[i]?.count != null && !days[i]?.isBreak
  const points = days.flatMap((day, i) =>
    day.count === null
      ? []
      : { i, at: `${((i + 0.5) * step).toFixed(1)} ${(HEIGHT * (1 - day.count / (most || 1))).toFixed(1)}` },
  )
  const ends = points.filter(({ i }) => !joins(i + 1))
  return (
    <figure class="line">
      <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} preserveAspectRatio="none" role="img" aria-label={label}>
        <path class="axes" d={`M0 0H${WIDTH}M0 ${HEIGHT}H${WIDTH}`} />
        <path class="breaks" d={days.map((day, i) => (day.isBreak ? `M${i * step} 0V${HEIGHT}` : '')).join('')} />
        <path d={points.map(({ i, at }) => (joins(i) ? 'L' : 'M') + at).join('')} />
        <path class="dots" d={ends.map(({ at }) => `M${at}h0.01`).join('')} />
        {points.map(({ i }) => (
          <rect x={i * step} width={step} height={HEIGHT}>
            <title>{`${dayInWords(days[i]?.date ?? '')}: ${count(days[i]?.count ?? 0)}`}</title>
          </rect>
        ))}
      </svg>
      <figcaption>
        <span>{dayInWords(days[0]?.date ?? '')}</span>
        <span>from 0 to {count(most)}</span>
        <span>{dayInWords(days.at(-1)?.date ?? '')}</span>
      </figcaption>
    </figure>
  )
}

type SharesProps = {
  names: [outer: string, inner: string]
  bars: { label: Child; outer: number | null; inner: number | null }[]
}

/** Two shares of a whole on one bar, where the inner is a part of the outer. */
export const Shares: FC<SharesProps> = ({ names, bars }) => {
  const part = (name: string, share: number | null): Child => (
    <rect class={name} width={`${100 * Math.min(share ?? 0, 1)}%`} height="100%" rx="3" />
  )
  return (
    <figure class="shares">
      <figcaption>
        {names.map((name, i) => (
          <span>
            <svg aria-hidden="true">{part(i === 0 ? 'outer' : 'inner', 1)}</svg> {name}
          </span>
        ))}
      </figcaption>
      <ul class="bars">
        {bars.map(({ label, outer, inner }) => (
          <li>
            <span>{label}</span>
            <svg aria-hidden="true">
              {part('whole', 1)}
              {part('outer', outer)}
              {part('inner', inner)}
            </svg>
            <span>
              {percent(outer)} <small class="share">{percent(inner)}</small>
            </span>
          </li>
        ))}
      </ul>
    </figure>
  )
}

/** Holds the figures of a chart that has none in its text. */
export const AsTable: FC<{ children: Child }> = ({ children }) => (
  <details class="as-table">
    <summary>Show as a table</summary>
    {children}
  </details>
)
