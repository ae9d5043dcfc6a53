import { type Client, type Success, unwrap } from '#client'
import { command } from '../command.ts'
import { EXIT } from '../errors.ts'
import { withProgress } from '../progress.ts'
import { connect, SERVER_HELP } from '../remote.ts'

type Report = Success<Awaited<ReturnType<Client['api']['check']['$post']>>>

export const check = command({
  summary: "Compare a workspace's counters and indexes with its contacts and tags",
  flags: { repair: { help: 'build again what is wrong' }, rebuild: { help: 'build all of them again' } },
  more: `It needs an admin key. The workspace stays in use.\n\n${SERVER_HELP}`,
  async run({ repair, rebuild }) {
    const [api, mode] = [connect(), rebuild ? 'rebuild' : repair ? 'repair' : 'check'] as const
    const faults = { counters: 0, bitmaps: 0, search: 0 }
    await withProgress('requests', async (show) => {
      let cursor: string | null | undefined
      for (let done = 0; cursor !== null; show(++done)) {
        const report: Report = await unwrap(api.check.$post({ json: { mode, cursor } }))
        for (const kind of ['counters', 'bitmaps', 'search'] as const) faults[kind] += report.faults[kind]
        cursor = report.nextCursor
      }
    })
    const { counters, bitmaps, search } = faults
    const isWrong = counters + bitmaps + search > 0
    const found = `${counters} counters, ${bitmaps} blocks of bitmaps or columns, and ${search} search entries`
    const text = !isWrong
      ? 'The counters, bitmaps, columns and search index are right.'
      : mode === 'check'
        ? `Wrong: ${found}. Run \`tagbook check --repair\`.`
        : `Repaired ${found}.`
    return { json: { mode, faults }, text, exitCode: isWrong && mode === 'check' ? EXIT.partly : EXIT.ok }
  },
})
