import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'

type Usage = { usedSize: number; backingStorageSize?: number }

/**
 * The most that the Worker's isolate holds while `work` runs, in MB: its heap and array buffers,
 * garbage included, as the inspector reports them.
 */
export async function peakMemory(inspectorUrl: string, everyMs: number, work: () => Promise<unknown>): Promise<number> {
  const socket = new WebSocket(inspectorUrl)
  await once(socket, 'open')
  let [peak, id, isDone] = [0, 0, false]
  socket.addEventListener('message', ({ data }) => {
    const usage: Usage | undefined = JSON.parse(data).result
    if (usage?.usedSize) peak = Math.max(peak, usage.usedSize + (usage.backingStorageSize ?? 0))
  })
  const working = work().finally(() => {
    isDone = true
  })
  while (!isDone) {
    socket.send(JSON.stringify({ id: ++id, method: 'Runtime.getHeapUsage' }))
    await Promise.race([working, sleep(everyMs)])
  }
  await working
  if (peak === 0) await once(socket, 'message', { signal: AbortSignal.timeout(10_000) })
  // The inspector takes one client at a time.
  socket.close()
  await once(socket, 'close')
  return peak / 2 ** 20
}
