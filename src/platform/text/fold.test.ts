import { expect, it } from 'vitest'
import { foldCase } from './fold'

it("agrees with the regular expression engine's case folding on every letter", () => {
  const disagreements = []
  for (let code = 0; code < 0x20000; code++) {
    const letter = String.fromCodePoint(code)
    for (const other of [letter.toUpperCase(), letter.toLowerCase()]) {
      if (other === letter || [...other].length > 1) continue
      const same = new RegExp(`^\\u{${code.toString(16)}}$`, 'iu').test(other)
      if (same !== (foldCase(letter) === foldCase(other))) disagreements.push(letter)
    }
  }
  expect(disagreements).toEqual([])
})
