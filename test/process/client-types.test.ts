import { expect, it } from 'vitest'
import { launch } from './server'

it('gives hc<AppType> the types of every input, answer and error', async () => {
  const tsc = launch('npx', ['tsc', '-p', 'test/types'])
  expect([await tsc.exited, tsc.output]).toEqual([0, ''])
})
