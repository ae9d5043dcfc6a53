import type { FC } from 'hono/jsx'
import { useView } from '../../page'
import { Empty } from '../../ui/parts'

export const ScriptsOff: FC = () => {
  const { base, scope } = useView()
  const manual = (
    <a class="button" href={`${base}/manual/scripts`}>
      Read about scripts
    </a>
  )
  return (
    <Empty icon="lock" title="Scripts are off on this server" action={manual}>
      A script can keep the server busy for everyone, so none runs until whoever operates Tagbook allows it. They do
      that by setting <code>SCRIPTS=on</code>
      {!scope.storage.env.JOBS && ', on a deployment that has Workflows'}.
    </Empty>
  )
}
