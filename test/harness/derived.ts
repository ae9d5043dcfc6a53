import { env } from 'cloudflare:workers'
import { expect } from 'vitest'
import { searchTokens } from '../../src/book/index/search-index'

async function rows(sql, ...values) {
  return (
    await env.DB.prepare(sql)
      .bind(...values)
      .all()
  ).results
}

/** Recomputes a workspace's counters, bitmaps and search index from its base tables, and compares. */
export async function expectDerivedData(workspace) {
  const [book] = await rows('SELECT * FROM books WHERE workspace_id = ?', workspace.id)
  const contacts = await rows('SELECT * FROM contacts WHERE book = ? ORDER BY key', book.number)
  const tags = await rows('SELECT * FROM tags WHERE workspace_id = ?', workspace.id)
  const links = await rows('SELECT * FROM contact_tags WHERE contact_key >> 32 = ? ORDER BY contact_key', book.number)
  const holders = (tag) => links.filter((link) => link.tag_key === tag.key).map((link) => link.contact_key)

  expect(book).toMatchObject({
    contact_count: contacts.length,
    tag_count: tags.length,
    staged_contacts: null,
    staged_added: null,
    staged_removed: null,
  })
  expect(tags.map((tag) => tag.contact_count)).toEqual(tags.map((tag) => holders(tag).length))

  const sets = [
    ['contacts', contacts.map((contact) => contact.key)],
    ['unsubscribed', contacts.filter((contact) => contact.is_unsubscribed).map((contact) => contact.key)],
    ['staged', contacts.filter(({ stage }) => stage).map(({ key }) => key)],
    ...Object.entries(
      Object.groupBy(
        contacts.filter(({ stage }) => stage),
        ({ stage }) => `stage:${stage}`,
      ),
    ).map(([name, rows]) => [name, rows.map(({ key }) => key)]),
    ['tagged', [...new Set(links.map((link) => link.contact_key))]],
    ...tags.map((tag) => [`tag:${tag.key}`, holders(tag)]),
  ]
  expect(await storedSets(book)).toEqual(Object.fromEntries(sets.filter(([, keys]) => keys.length > 0)))

  const tokens = contacts.map((contact) => [contact.key, searchTokens(contact).join(' ').match(/\S+/g).join(' ')])
  expect(await storedTokens(book)).toEqual(tokens)
}

async function storedSets(book) {
  const sets = {}
  for (const { name, block, bits } of await rows('SELECT * FROM bitmaps WHERE book = ? ORDER BY block', book.number)) {
    expect(bits).toHaveLength(256)
    for (let bit = 0; bit < 2048; bit++) {
      if (!(bits[bit >> 3] & (0x80 >> (bit & 7)))) continue
      sets[name] ??= []
      sets[name].push(book.number * 2 ** 32 + block * 2048 + bit)
    }
  }
  return sets
}

async function storedTokens(book) {
  await rows("CREATE VIRTUAL TABLE IF NOT EXISTS test_tokens USING fts5vocab(contact_search, 'instance')")
  const stored = await rows(
    `SELECT doc, group_concat(term, ' ' ORDER BY col DESC, offset) AS tokens
     FROM test_tokens WHERE doc >> 32 = ? GROUP BY doc ORDER BY doc`,
    book.number,
  )
  return stored.map(({ doc, tokens }) => [doc, tokens])
}
