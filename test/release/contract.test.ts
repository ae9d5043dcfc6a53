// Nothing that a release has offered to programs is taken away. test/api/openapi.test.ts keeps docs/openapi.json true.
import { execSync } from 'node:child_process'
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { describe, expect, it } from 'vitest'
import { copyOfProject } from '../process/server'
import { breakingChanges } from './breaking-changes'
import { RELEASES } from './pinned'
import { surfaceOf } from './surface'

it.each(RELEASES)('keeps the API of release $commit', ({ read }) => {
  expect(breakingChanges(read('openapi'), JSON.parse(readFileSync('docs/openapi.json', 'utf8')))).toEqual([])
})

it('keeps the exports, commands, flags, settings and migrations of every release, and would miss each', () => {
  const root = copyOfProject()
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'))
  execSync('node scripts/build.js', { cwd: root })
  const released = new Set(RELEASES.flatMap(({ read }) => read('surface')))
  const missing = () => [...released.difference(new Set(surfaceOf(root)))]
  expect(missing()).toEqual([])

  for (const [file, from, to] of [
    ['dist/client.js', /^ {2}paginate,\n/m, ''],
    ['dist/types/src/library.d.ts', 'type AppType, ', ''],
    ['dist/types/src/platform/env.d.ts', 'CORS_ORIGINS', 'ORIGINS'],
    ['dist/tagbook.js', '"JWT_ISSUER",', ''],
    ['dist/tagbook.js', '"skip-known": {', '"skip": {'],
    ['dist/tagbook.js', 'operands: ["[FILE]"]', 'operands: ["FILE"]'],
    ['migrations/0001_core.sql', "DEFAULT 'active'", "DEFAULT 'Active'"],
    ['migrations/0003_operations.sql', /^--.*/, '-- Only reworded.\n'],
  ]) {
    writeFileSync(join(root, file), readFileSync(join(root, file), 'utf8').replace(from, to))
  }
  expect(missing()).toEqual([
    'tagbook declares AppType',
    'tagbook/client exports the value paginate',
    'tagbook import --skip-known',
    'tagbook backup takes 0 operands',
    'the Worker takes CORS_ORIGINS',
    'the command passes on JWT_ISSUER',
    'the command passes on CORS_ORIGINS',
    expect.stringContaining('0001_core.sql'),
  ])
})

describe('a change to the OpenAPI document', () => {
  const released = RELEASES.find(({ commit }) => commit === '2979673').read('openapi')

  /** Sets the value at a path such as `Tag properties name`, or with `undefined` deletes it. */
  function changesAfter(where, value) {
    const document = structuredClone(released)
    const step = (node, key) => node[key] ?? node.find((parameter) => parameter.name === key)
    const keys = where.split(' ')
    const last = keys.pop()
    const parent = keys.reduce(step, where.startsWith('/') ? document.paths : document.components.schemas)
    parent[last] = typeof value === 'function' ? value(parent[last]) : value
    return breakingChanges(released, JSON.parse(JSON.stringify(document))).join('\n')
  }
  const plus = (item) => (list) => [...list, item]
  const less = (item) => (list) => list.filter((each) => (each.name ?? each) !== item)

  it.each([
    ['/api/tags post', undefined, 'POST /api/tags is gone'],
    ['/api/tags post operationId', 'addTag', 'another operationId'],
    ['/api/tags post x-access', 'admin', 'needs the role admin'],
    ['/api/tags get x-access', 'signed', 'needs the role signed'],
    ['/api/tags post responses 201', undefined, '201 is gone'],
    ['/api/tags/{id} delete requestBody', { required: true }, 'needs a body'],
    ['/api/imports post requestBody content multipart/form-data', undefined, 'multipart/form-data is gone'],
    ['/api/contacts/export get responses 200 content text/vcard', undefined, 'text/vcard is gone'],
    ['/api/tags get parameters', less('search'), 'query.search is gone'],
    ['/api/tags get parameters search required', true, 'query.search is now required'],
    ['/api/tags get parameters limit schema maximum', 100, 'lower maximum'],
    ['/api/tags get parameters limit schema default', 20, 'another default'],
    ['/api/tags get parameters limit schema type', 'string', 'no longer takes integer'],
    ['NewExport properties format enum', less('vcf'), 'body.format no longer takes vcf'],
    ['NewExport required', ['filename'], 'body.filename is now required'],
    ['Filter properties stage', undefined, 'body.filter.stage is gone'],
    ['Filter properties stage enum', ['Lead'], 'no longer takes every value'],
    ['Filter properties search minLength', 1, 'higher minLength'],
    ['Filter properties search pattern', '^a', 'another pattern'],
    ['Filter properties tag_ids maxItems', 10, 'lower maxItems'],
    ['Filter properties tag_ids items type', 'integer', 'tag_ids[] no longer takes string'],
    ['ContactUpdate properties notes type', 'string', 'body.contacts[].notes no longer takes null'],
    ['SegmentFilter additionalProperties', false, 'refuses other fields'],
    ['SegmentFilter properties conditions items anyOf', (choices) => choices.slice(1), 'conditions[].match is gone'],
    ['Workspace properties slug', undefined, '200.slug is gone'],
    ['Workspace required', less('slug'), '200.data[].slug is now optional'],
    ['Workspace properties name type', ['string', 'null'], '200.name can now be null'],
    ['Workspace properties id format', undefined, '200.id has another format'],
    ['Workspace properties status enum', less('active'), 'is never active'],
    ['Export properties bytes type', 'number', 'bytes can now be number'],
  ])('breaks a program at %s', (where, value, message) => {
    expect(changesAfter(where, value)).toContain(message)
  })

  it.each([
    ['/api/new', { get: { responses: {} } }],
    ['/api/tags post x-access', 'viewer'],
    ['/api/tags post summary', 'Reworded'],
    ['/api/tags get parameters', plus({ in: 'query', name: 'color', schema: { type: 'string' } })],
    ['/api/tags get parameters limit schema maximum', 1000],
    ['NewExport properties format enum', plus('xlsx')],
    ['NewExport properties filename', (schema) => ({ anyOf: [schema, { type: 'null' }] })],
    ['NewWorkspace required', []],
    ['Workspace properties owner', { type: 'string' }],
    ['Workspace properties status enum', plus('archived')],
    ['Workspace', (schema) => ({ allOf: [schema, { type: 'object', properties: { owner: { type: 'string' } } }] })],
    ['Export properties failure type', 'string'],
  ])('breaks none at %s', (where, value) => {
    expect(changesAfter(where, value)).toBe('')
  })
})
