/**
 * A file's lines, many at a time. A line keeps the CR before its LF, which may be part of a quoted cell.
 * One over `maxLength` is cut just past it, so that a file without line breaks cannot fill the memory.
 */
export async function* linesOf(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
  maxLength: number,
): AsyncGenerator<string[]> {
  const decoder = new TextDecoder(encoding)
  let lineEnd: string | RegExp | undefined
  let rest = ''
  for await (const chunk of chunks) {
    rest += decoder.decode(chunk, { stream: true })
    lineEnd ??= lineEndOf(rest)
    const lines = lineEnd ? rest.split(lineEnd) : [rest]
    rest = (lines.pop() ?? '').slice(0, maxLength + 1)
    yield lines
  }
  // DOS programs end a file with Ctrl-Z.
  rest = (rest + decoder.decode()).replace('\x1a', '')
  if (rest) yield [rest]
}

/** Old Macs end lines with CR alone. The first line tells. */
function lineEndOf(start: string): string | RegExp | undefined {
  const first = /\n|\r(?=[^\r\n])/.exec(start)?.[0]
  return first === '\r' ? /\r\n?|\n/ : first
}
