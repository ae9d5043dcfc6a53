import type { Scope } from '../../book/scope'
import type { StoredSettings } from '../../crm/settings/service'
import { getExport } from '../../transfer/exports/service'
import { downloadFailedRows, getImport } from '../../transfer/imports/service'
import { MAX_ATTACHMENT_BYTES } from './limits'
import { type Notice, notify } from './notice'

type Writer = (scope: Scope, id: string, notices: StoredSettings['notices']) => Promise<Notice | undefined>

export async function noticeJobEnded(scope: Scope, kind: string, id: string): Promise<void> {
  const write = WRITERS[kind]
  if (write) await notify(scope, async (notices) => (notices.email ? write(scope, id, notices) : undefined))
}

const importNotice: Writer = async (scope, id, { imports, url }) => {
  const record = imports ? await getImport(scope, id) : undefined
  if (record?.status !== 'completed' && record?.status !== 'failed') return undefined
  const attachment = record.failed_rows > 0 ? await errorReport(scope, id) : undefined
  const aboutFailures = attachment
    ? 'The failed rows are attached, each with its reason.'
    : 'The failed rows are too many to attach.'
  return {
    subject: `Import ${record.status === 'failed' ? 'failed' : 'finished'}: ${record.filename}`,
    paragraphs: [record.summary ?? '', ...(record.failed_rows > 0 ? [aboutFailures] : [])],
    link: { label: 'See the import', url: `${url}/w/${scope.workspaceId}/imports/${id}` },
    attachment,
  }
}

const exportNotice: Writer = async (scope, id, { exports, url }) => {
  const record = exports ? await getExport(scope, id) : undefined
  if (record?.status !== 'completed' && record?.status !== 'failed') return undefined
  return {
    subject: `Export ${record.status === 'failed' ? 'failed' : 'ready'}: ${record.filename}`,
    paragraphs: [
      record.failure ?? `It has ${record.total_rows} contacts, and is kept until ${record.expires_at?.slice(0, 10)}.`,
    ],
    link: { label: 'See the export', url: `${url}/w/${scope.workspaceId}/imports` },
  }
}

const WRITERS: Record<string, Writer> = { import: importNotice, export: exportNotice }

async function errorReport(scope: Scope, id: string): Promise<Notice['attachment']> {
  const { filename, chunks } = await downloadFailedRows(scope, id)
  const parts = []
  let bytes = 0
  for await (const chunk of chunks) {
    bytes += chunk.length
    if (bytes > MAX_ATTACHMENT_BYTES) return undefined
    parts.push(chunk)
  }
  return { filename, base64: (await new Blob(parts).bytes()).toBase64() }
}
