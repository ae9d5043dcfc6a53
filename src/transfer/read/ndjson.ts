import { MAX_JSON_DEPTH } from '../../platform/limits'
import { parseObject } from '../../platform/text/json'
import { MAX_ROW_LENGTH } from '../limits'
import { GrowingHeaders, type Reader, type Row } from './table'

/** A JSON object on each line. Its keys are the headers. */
export function ndjsonReader(): Reader {
  const headers = new GrowingHeaders()
  const read = (text: string, line: number): Row => {
    const object = text.length <= MAX_ROW_LENGTH ? parseObject(text) : undefined
    if (object) return headers.rowOf(line, Object.entries(object))
    const problem = `The line is not a JSON object of up to ${MAX_ROW_LENGTH} characters and ${MAX_JSON_DEPTH} levels`
    return { line, cells: [text], problem }
  }
  return {
    format: 'ndjson',
    delimiter: null,
    headers: headers.names,
    hasHeader: true,
    warnings: [],
    push: (text, line) => (text.trim() === '' ? [] : [read(text, line)]),
    end: () => [],
  }
}
