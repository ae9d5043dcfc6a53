// Loaded into `tagbook deploy` and every Node that it starts. It refuses, and notes, any connection that would leave
// this machine, and takes the requests for a deployed Worker to the stand-in.
import { appendFileSync } from 'node:fs'
import { Socket } from 'node:net'

const { connect } = Socket.prototype

Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat()
  const host = (typeof first === 'object' ? first.host : typeof second === 'string' && second) || 'localhost'
  if (['127.0.0.1', 'localhost'].includes(host)) return connect.apply(this, args)
  appendFileSync(process.env.STAND_IN_REFUSED, `${host}\n`)
  throw new Error(`A test may not connect to ${host}`)
}

const { fetch } = globalThis

globalThis.fetch = (input, init) => {
  const { host, pathname, search } = new URL(input.url ?? input)
  if (!/\.(workers\.dev|example\.com)$/.test(host)) return fetch(input, init)
  return fetch(`${process.env.STAND_IN_URL}/edge/${host}${pathname}${search}`, init)
}
