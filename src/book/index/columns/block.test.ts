import fc from 'fast-check'
import { expect, it } from 'vitest'
import { positions, setBit, wordsOf } from '../bits'
import { Block } from './block'
import { encodeBlock } from './encode'

const FORMS = {
  'small numbers': fc.integer({ min: -3, max: 40 }),
  money: fc.integer({ min: -1e6, max: 1e9 }).map((cents) => cents / 100),
  times: fc.integer({ min: 1.6e12, max: 1.8e12 }),
  'any numbers': fc.double({ min: -9e15, max: 9e15, noNaN: true }).map((number) => number + 0),
  texts: fc.string({ unit: fc.constantFrom('a', 'b', '\0', '\xff'), maxLength: 4 }),
}

/** Few enough values to repeat, or as many as there are contacts. */
function blocksOf(item) {
  return fc
    .tuple(fc.array(item, { minLength: 1, maxLength: 600, size: 'max' }), fc.constantFrom(1, 3, 500), fc.nat(2047))
    .map(([items, step, start]) =>
      Array.from({ length: 2048 }, (_, i) => ((i + start) % step === 0 ? items[(i * 7) % items.length] : null)),
    )
}

function bitsWhere(holds) {
  const bits = new Uint8Array(256)
  for (let i = 0; i < 2048; i++) setBit(bits, i, holds(i))
  return bits
}

const positionsWhere = (holds) => positions(bitsWhere(holds))

function matching(block, range) {
  const bits = new Uint8Array(256)
  block.match(range, wordsOf(bits))
  return positions(bits)
}

function counts(block, among) {
  const found = new Map()
  block.count(wordsOf(among), (item, count) => found.set(item, count))
  return found
}

const tally = (items) => new Map([...Map.groupBy(items, (item) => item)].map(([item, { length }]) => [item, length]))

it.each(Object.keys(FORMS))('holds, compares, counts and orders %s as a plain list does', (form) => {
  const property = fc.property(
    blocksOf(FORMS[form]),
    FORMS[form],
    fc.nat(2047),
    fc.boolean(),
    (values, other, at, descending) => {
      const block = new Block(encodeBlock(values))
      expect(block.values()).toEqual(values)
      const isSet = (i) => values[i] !== null
      const own = values.slice(at).find((value) => value !== null) ?? other
      for (const [a, b] of [
        [own, other],
        [other, own],
        [own, own],
      ]) {
        expect(matching(block, { from: a, to: b })).toEqual(
          positionsWhere((i) => isSet(i) && values[i] >= a && values[i] <= b),
        )
        expect(matching(block, { above: a })).toEqual(positionsWhere((i) => isSet(i) && values[i] > a))
        expect(matching(block, { below: a })).toEqual(positionsWhere((i) => isSet(i) && values[i] < a))
      }
      const among = bitsWhere((i) => isSet(i) && i % 5 > 0)
      expect(counts(block, among)).toEqual(tally(positions(among).map((i) => values[i])))
      const sorted = positions(among).sort((a, b) => (values[a] < values[b] ? -1 : values[a] > values[b] ? 1 : a - b))
      const first = (descending ? sorted.reverse() : sorted).slice(0, 51)
      expect(new Set(block.first(among, 51, descending))).toEqual(new Set(first))
    },
  )
  fc.assert(property, { seed: 1, numRuns: 15 })
})

it('holds, finds and counts the items of lists', () => {
  const lists = [['a', 'b'], null, ['b'], [], ['c']]
  const values = Array.from({ length: 2048 }, (_, i) => lists[i % 5])
  const block = new Block(encodeBlock(values))
  expect(block.values()).toEqual(values)
  expect(matching(block, { from: 'b', to: 'b' })).toEqual(positionsWhere((i) => i % 5 === 0 || i % 5 === 2))
  expect(matching(block, { from: 'ab', to: 'ab' })).toEqual([])
  expect(matching(block, {})).toEqual(positionsWhere((i) => i % 5 !== 1))
  expect(
    counts(
      block,
      bitsWhere((i) => i < 4),
    ),
  ).toEqual(tally(['a', 'b', 'b']))
})

it('refuses texts that are too long together, and lists of too many items', () => {
  const each = (valueFor) => encodeBlock(Array.from({ length: 2048 }, (_, i) => valueFor(i)))
  for (const length of [31, 32, 128]) {
    const valueFor = (i) => String(i).padEnd(length)
    expect(new Block(each(valueFor)).values()).toEqual(Array.from({ length: 2048 }, (_, i) => valueFor(i)))
  }
  expect(each((i) => String(i).padEnd(129))).toBeUndefined()
  expect(each((i) => [String(i % 255)])).toBeDefined()
  expect(each((i) => [String(i % 256)])).toBeUndefined()
})
