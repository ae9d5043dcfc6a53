// Uploads of over 4 MB, which their job reads. The rows are long, so that few make a large file.
import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { bindingsWith, INLINE_JOBS, interceptD1, LOST_JOBS, newWorkspace } from '../../../test/harness/client'
import { encode } from '../../../test/harness/files'
import { gzipOf, textRow, workbookOf, zipOf } from '../../../test/harness/workbooks'
import { openStorage } from '../../book/feature'
import { runStep } from '../../book/jobs/runner'
import { FEATURES } from '../../features'

const ROWS = 600
const FILLER = 'x'.repeat(8000)
const NUMBERS = Array.from({ length: ROWS }, (_, i) => i)
const LEAVE_FILLER = { mapping: { filler: null } }

const csvOf = (header, cellOf, filler = FILLER) =>
  `email,filler,${header}\n${NUMBERS.map((i) => `c${i}@x.io,${filler},${cellOf(i)}\n`).join('')}`
const workspace = async () => (await newWorkspace()).with({ JOBS: LOST_JOBS })
const runJob = (id) => INLINE_JOBS.create({ params: { id, database: 'DB' } })
const storedFiles = async (ws) =>
  (await env.FILES.list({ prefix: ws.id })).objects.map(({ key }) => key.split('/').at(-1))

async function finished(ws, id) {
  await runJob(id)
  return (await ws.get(`/api/imports/${id}`)).body
}

describe('a large upload', () => {
  it('is answered from its first rows, read by its job, and then waits to be confirmed', async () => {
    const ws = await newWorkspace()
    const { status, body } = await ws.upload(`Members\n\n${csvOf('notes', (i) => `"line\nof ${i}"`)},,\n`)
    expect([status, body.preview.rows.length, body.suggestions[2].field]).toEqual([201, 5, 'notes'])
    expect(body).toMatchObject({
      status: 'pending',
      phase: 'reading',
      total_rows: ROWS + 1,
      warning_codes: ['title_skipped'],
    })
    const path = `/api/imports/${body.id}`
    await expect.poll(() => storedFiles(ws)).toEqual(['rows'])
    expect((await ws.get(path)).body).toEqual({ ...body, phase: null, total_rows: ROWS })
    expect([await ws.count(), (await ws.post(`${path}/confirm`, LEAVE_FILLER)).status]).toEqual([0, 202])
    expect(await ws.ended(path)).toMatchObject({ status: 'completed', phase: null, created_rows: ROWS })
  })

  const name = (i) => `Zoë\n${i}`
  const card = (i) =>
    `BEGIN:VCARD\r\nEMAIL:c${i}@x.io\r\nNOTE:Zoë\\n${i}\r\nPHOTO;ENCODING=b:${FILLER}\r\nEND:VCARD\r\n`
  const csv = () => csvOf('notes', (i) => `"${name(i)}"`)
  // Column by column, so that each row needs strings from all over the table, and more of them than are held at once.
  const workbook = () => {
    const strings = [(i) => `c${i}@x.io`, () => FILLER + FILLER, name].flatMap((textOf) =>
      NUMBERS.map((i) => `<t>${textOf(i)}</t>`),
    )
    const padding = '<c s="0"/>'.repeat(2) + ' '.repeat(23_000)
    const rowOf = (i) =>
      `<row>${[0, 1, 2].map((column) => `<c t="s"><v>${column * ROWS + i}</v></c>`).join('')}${padding}</row>`
    return workbookOf({ sheets: { A: textRow('email', 'filler', 'notes') + NUMBERS.map(rowOf).join('') }, strings })
  }

  it.each([
    [
      'UTF-16 with CR',
      () => encode(csvOf('notes', (i) => `"${name(i)}"`, FILLER.slice(4000)).replaceAll('\n', '\r'), 'utf-16le'),
    ],
    ['vCard', () => NUMBERS.map(card).join(''), {}],
    ['gzip', () => gzipOf(csv())],
    ['a workbook', workbook],
  ])('gives every row once, when confirmed at once: %s', async (_, fileOf, confirmation = LEAVE_FILLER) => {
    const ws = await workspace()
    const { body } = await ws.upload(await fileOf())
    expect(body).toMatchObject({ phase: 'reading', total_rows: ROWS })
    const confirmed = await ws.post(`/api/imports/${body.id}/confirm`, confirmation)
    expect([confirmed.status, confirmed.body.status]).toEqual([202, 'processing'])
    expect(await finished(ws, body.id)).toMatchObject({ status: 'completed', total_rows: ROWS, created_rows: ROWS })
    expect((await ws.contents()).map(({ email, notes }) => [email, notes])).toEqual(
      NUMBERS.map((i) => [`c${i}@x.io`, name(i)]),
    )
    expect(await storedFiles(ws)).toEqual(['rows'])
  })

  it('fails only the row that is too long, and says which file of an archive a row is from', async () => {
    const ws = await workspace()
    const long = `email\na@x.io\n${'x'.repeat(5_000_000)}\nb@x.io\nnobody`
    const { id } = (
      await ws.upload(await zipOf({ 'a.csv': long, 'cleaned.csv': 'Mail\nc@x.io\nnone' }), { start: true })
    ).body
    expect(await finished(ws, id)).toMatchObject({ total_rows: 6, created_rows: 3, failed_rows: 3 })
    expect((await ws.get(`/api/imports/${id}/errors`)).body.match(/^\d+,"In ""[\w.]+/gm)).toEqual([
      '3,"In ""cleaned.csv',
      '3,"In ""a.csv',
      '5,"In ""a.csv',
    ])
    expect(await ws.who({ is_unsubscribed: true })).toEqual(['c'])
  })

  it('takes a mapping for a column that only a late row has, and keeps the other late ones', async () => {
    const ws = await workspace()
    const lineOf = (i) =>
      JSON.stringify({ email: `c${i}@x.io`, filler: FILLER, ...(i === ROWS - 1 && { firm: 'Acme', Town: 'Lyon' }) })
    const { id, preview } = (await ws.upload(NUMBERS.map(lineOf).join('\n'))).body
    await ws.post(`/api/imports/${id}/confirm`, { mapping: { filler: null, firm: 'company' } })
    expect([preview.headers.length, (await finished(ws, id)).preview.headers]).toEqual([
      2,
      ['email', 'filler', 'firm', 'Town'],
    ])
    expect((await ws.contents()).at(-1)).toMatchObject({ company: 'Acme', custom_fields: { town: 'Lyon' } })
  })

  it('lets its last row decide how dates are read', async () => {
    const ws = await workspace()
    await ws.field('born', 'date')
    const { id } = (await ws.upload(csvOf('born', (i) => ({ 0: '01/02/2026', [ROWS - 1]: '01/13/2026' })[i] ?? '')))
      .body
    await ws.post(`/api/imports/${id}/confirm`, LEAVE_FILLER)
    await runJob(id)
    expect((await ws.contents())[0].custom_fields).toEqual({ born: '2026-01-02' })
  })

  it('fails before its first row where the checks of a confirmation fail late', async () => {
    const ws = await workspace()
    const { id } = (
      await ws.upload(
        csvOf('tags', (i) => `a${i};b${i}`),
        { start: true },
      )
    ).body
    expect(await finished(ws, id)).toMatchObject({ status: 'failed', failure: expect.stringContaining('1000 tags') })
    expect([await ws.count(), await ws.all('/api/tags')]).toEqual([0, []])
  })

  it('fails while pending where its end is damaged, and tells that to a confirmation', async () => {
    const ws = await workspace()
    const rows = NUMBERS.map((i) => textRow(`c${i}@x.io`, FILLER)).join('')
    const { id } = (await ws.upload(await workbookOf({ sheets: { A: `${rows}<row><c></row>` } }))).body
    expect(await finished(ws, id)).toMatchObject({ status: 'failed', failure: expect.stringContaining('damaged') })
    const { status, body } = await ws.post(`/api/imports/${id}/confirm`)
    expect([status, body.message, await storedFiles(ws)]).toEqual([409, expect.stringContaining('damaged'), []])
  })

  it('loses and repeats nothing where steps fail, and a confirmation comes in between', async () => {
    const ws = await workspace()
    const { id } = (await ws.upload(await gzipOf(csv()))).body
    for (let [step, hasMore] = [1, true]; hasMore; step++) {
      const DB = interceptD1(async (call) => {
        if (step === 2 && call === 3) await ws.post(`/api/imports/${id}/confirm`, LEAVE_FILLER)
        if (step < 5 && call === 5) throw new Error('The isolate died')
      })
      const storage = openStorage(FEATURES, bindingsWith({ DB }), () => {})
      hasMore = (await runStep(storage, { id, database: 'DB' }).catch(() => true)) || step < 5
    }
    expect(await finished(ws, id)).toMatchObject({ status: 'completed', total_rows: ROWS, created_rows: ROWS })
  })

  it.each(['cancelled', 'erased'])('leaves no file when it is %s before it is read', async (how) => {
    const ws = await workspace()
    const contact = await ws.contact('c7@x.io')
    const { id } = (await ws.upload(await gzipOf(csv()), { start: true })).body
    await ws.post(how === 'erased' ? `/api/contacts/${contact.id}/erase` : `/api/imports/${id}/cancel`)
    await runJob(id)
    expect([await storedFiles(ws), await ws.count()]).toEqual([[], how === 'erased' ? 0 : 1])
  })
})
