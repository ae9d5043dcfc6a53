// What the features' cases.ts share.

/** The six routes of a kind of record. */
export function records(Kind, reader, writer, created, changed) {
  const path = [`:${Kind.toLowerCase()}`]
  return {
    [`list${Kind}s`]: [reader, {}],
    [`create${Kind}`]: [writer, { body: created }],
    [`get${Kind}`]: [reader, { path }],
    [`update${Kind}`]: [writer, { path, body: changed }],
    [`put${Kind}`]: [writer, { path, body: changed }],
    [`delete${Kind}`]: [writer, { path }],
  }
}

export function filter() {
  return { segment_id: ':segment', tag_ids: [':tag'], all_tag_ids: [':tag'], not_tag_ids: [':spare'] }
}
