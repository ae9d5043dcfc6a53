// What the reports' pages share: the tabs, the form of the period, and the download.

import type { z } from '@hono/zod-openapi'
import type { Child, FC } from 'hono/jsx'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { hasRoleEverywhere } from '../../../directory/users/rights-repository'
import { dateOf } from '../../../platform/calendar'
import type { Sheet } from '../../../reports/csv'
import type { Period } from '../../../reports/period'
import { periodOf } from '../../../reports/period'
import type { Page, View } from '../../page'
import { parse, useView } from '../../page'
import type { IconName } from '../../ui/icon'
import { Icon } from '../../ui/icon'
import { Pager, Slow, searchWith } from '../../ui/parts'
import { count, label } from '../../words'

export type Report = {
  name: string
  label: string
  icon: IconName
  isAcrossWorkspaces?: boolean
  /** More fields for its form. */
  controls?: (view: View) => Promise<Child>
  load: (scope: Scope, params: URLSearchParams) => Promise<Loaded>
}

type Loaded = { sheet: () => Sheet; body: Child; next?: string | null }

const PRESETS = [7, 30, 90, 365]

/** The period and the page that a URL asks for, and whatever else is given, as the API's schema reads them. */
export function queryIn<Schema extends z.ZodType>(
  schema: Schema,
  params: URLSearchParams,
  more: object = {},
): z.output<Schema> {
  const given = ['from', 'to', 'cursor'].flatMap((name) => (params.get(name) ? [[name, params.get(name)]] : []))
  return parse(schema, { ...Object.fromEntries(given), ...more })
}

/** The first report is also at `/reports`. */
export function pagesOf(reports: Report[]): Page[] {
  return reports.map((report, i) => ({
    path: pathOf(report, i),
    async render(view) {
      const { scope, url } = view
      const isOverseer = await hasRoleEverywhere(scope.storage.directory, scope.actor.id)
      const tabs = reports.filter(({ isAcrossWorkspaces }) => isOverseer || !isAcrossWorkspaces)
      const usual = periodOf({}, (await layoutOf(scope)).timeZone)
      const body = (
        <>
          <Tabs reports={tabs} current={report} />
          <PeriodForm usual={usual} controls={await report.controls?.(view)} />
          <Slow load={async () => <Result name={report.name} loaded={await report.load(scope, url.searchParams)} />} />
        </>
      )
      return { title: 'Reports', body }
    },
  }))
}

function pathOf({ name }: Report, place: number): string {
  return place === 0 ? '/reports' : `/reports/${name}`
}

const Tabs: FC<{ reports: Report[]; current: Report }> = ({ reports, current }) => {
  const { base, url } = useView()
  const period = new URLSearchParams([...url.searchParams].filter(([name]) => name === 'from' || name === 'to'))
  return (
    <nav class="tabs settings-tabs" aria-label="Reports">
      {reports.map((report, i) => (
        <a
          href={base + pathOf(report, i) + (period.size > 0 ? `?${period}` : '')}
          aria-current={report === current ? 'page' : undefined}
        >
          <Icon name={report.icon} />
          {report.label}
        </a>
      ))}
    </nav>
  )
}

const PeriodForm: FC<{ usual: Period; controls: Child }> = ({ usual, controls }) => {
  const { url } = useView()
  const dateIn = (name: 'from' | 'to'): string => url.searchParams.get(name) || usual.dates[name]
  return (
    <form method="get" class="panel report-form">
      <div class="row">
        {(['from', 'to'] as const).map((name) => (
          <div class="field">
            <label for={name}>{label(name)}</label>
            <input id={name} name={name} type="date" value={dateIn(name)} max={usual.dates.to} required />
          </div>
        ))}
        {controls}
        <button type="submit" class="primary">
          Show
        </button>
      </div>
      <p class="row minor">
        <span class="quiet">The last</span>
        {PRESETS.map((days) => (
          <a href={searchWith(url, { from: dateOf(usual.today - days + 1), to: '', cursor: '' })}>
            {count(days, 'day')}
          </a>
        ))}
      </p>
    </form>
  )
}

const Result: FC<{ name: string; loaded: Loaded }> = ({ name, loaded: { body, next } }) => {
  const { base, url } = useView()
  return (
    <>
      {body}
      <div class="heading">
        <a class="button" href={`${base}/reports/${name}/csv${url.search}`}>
          <Icon name="download" />
          {next || url.searchParams.get('cursor') ? 'Download this page as CSV' : 'Download as CSV'}
        </a>
        <Pager next={next} />
      </div>
    </>
  )
}
