import { env } from 'cloudflare:workers'
import { Uint8ArrayReader, Uint8ArrayWriter, ZipReader } from '@zip.js/zip.js/lib/zip-core-custom.js'
import { expect, it } from 'vitest'
import { INLINE_JOBS, LOST_JOBS, newWorkspace } from '../../../test/harness/client'
import { download } from '../../../test/harness/workbooks'
import { NOTHING_PACKED } from './packing'

/** The parts of a workbook as zip.js reads them, checksums included. */
async function partsOf(bytes) {
  const parts = {}
  for (const entry of await new ZipReader(new Uint8ArrayReader(bytes), { strictness: 'strict' }).getEntries()) {
    const options = { checkCrc32: true, useWebWorkers: false }
    parts[entry.filename] = new TextDecoder().decode(await entry.getData(new Uint8ArrayWriter(), options))
  }
  return parts
}

const textsOf = (sheet) => [...sheet.matchAll(/<t[^>]*>([^<]*)<\/t>/g)].map(([, text]) => text)

it('is the same workbook from the stream and from a job, all text, with nothing cut off', async () => {
  const ws = (await newWorkspace()).with({ JOBS: INLINE_JOBS })
  // Together they are longer than a cell, which ends in the middle of an emoji.
  const tags = Array.from({ length: 180 }, (_, i) => `${100 + i}a${'😀'.repeat(96)}`)
  const custom_fields = { zip: '00501', iban: '12345678901234567890', odd: '_x0041_ \x1a <&>' }
  const ana = await ws.contact('ana@x.io', { first_name: '=1+1', phone: '+12025550143', custom_fields, tags })
  const streamed = await download(ws, '/api/contacts/export?format=xlsx')
  expect(streamed.type).toBe('application/vnd.openxmlformats-officedocument.spreadsheetml.sheet')
  const { id } = (await ws.post('/api/exports', { format: 'xlsx' })).body
  expect(await ws.ended(`/api/exports/${id}`)).toMatchObject({ total_rows: 1, bytes: streamed.bytes.length })
  const parts = await partsOf((await download(ws, `/api/exports/${id}/download`)).bytes)
  expect(parts).toEqual(await partsOf(streamed.bytes))

  const sheet = parts['xl/worksheets/sheet1.xml']
  expect(new Set(sheet.match(/(?<=<c r="\w+")[^>]*><\w+/g))).toEqual(new Set([' s="1" t="inlineStr"><is']))
  expect(textsOf(sheet)).toEqual(expect.arrayContaining(['=1+1', '+12025550143', '00501', custom_fields.iban]))
  expect(Math.max(...textsOf(sheet).map(({ length }) => length))).toBe(32_766)
  const copy = (await newWorkspace()).with({ JOBS: INLINE_JOBS })
  await copy.import(streamed.bytes)
  expect(await copy.contents()).toEqual(await ws.contents())

  expect((await env.FILES.list({ prefix: ws.id })).objects).toHaveLength(1)
  await ws.post(`/api/contacts/${ana.id}/erase`)
  expect([await ws.all('/api/exports'), (await env.FILES.list({ prefix: ws.id })).objects]).toEqual([[], []])
})

it('has only its header where no contact matches', async () => {
  const parts = await partsOf((await download(await newWorkspace(), '/api/contacts/export?format=xlsx')).bytes)
  expect(parts['xl/worksheets/sheet1.xml'].match(/<row r="\d+"/g)).toEqual(['<row r="1"'])
})

it('goes on in a second sheet after row 1,048,576', async () => {
  const ws = (await newWorkspace()).with({ JOBS: LOST_JOBS })
  const { id } = (await ws.post('/api/exports', { format: 'xlsx' })).body
  // In place of a million contacts, the parts that a job would have written: one short line for each.
  const parts = { a: '.\n'.repeat(600_000), b: `${'.\n'.repeat(448_574)}last \x01\nnext \x01\n`, c: 'end \x01\n' }
  for (const [name, rows] of Object.entries(parts)) await env.FILES.put(`${ws.id}/exports/${id}/${name}`, rows)
  await env.DB.prepare('UPDATE exports SET parts = ?, packing = ? WHERE id = ?')
    .bind(JSON.stringify(Object.keys(parts)), JSON.stringify(NOTHING_PACKED), id)
    .run()
  await INLINE_JOBS.create({ params: { id, database: 'DB' } })
  const book = await partsOf((await download(ws, `/api/exports/${id}/download`)).bytes)
  expect(book['xl/workbook.xml'].match(/(?<=name=")[^"]+/g)).toEqual(['Contacts', 'Contacts 2'])
  expect(book['xl/worksheets/sheet1.xml']).toMatch(/\.last 1048576<\/sheetData>/)
  expect(book['xl/worksheets/sheet2.xml']).toMatch(/<t>email<\/t>.*<\/row>\nnext 2end 3<\/sheetData>/)
})
