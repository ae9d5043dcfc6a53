-- The directory. It is used in the DB binding only.

CREATE TABLE workspaces (
  number INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  slug TEXT NOT NULL,
  status TEXT NOT NULL DEFAULT 'active',
  created_at INTEGER NOT NULL,
  CONSTRAINT workspaces_number_range CHECK (number < 2097152)
);
CREATE UNIQUE INDEX workspaces_id ON workspaces (id);
CREATE UNIQUE INDEX workspaces_slug ON workspaces (slug);

CREATE TABLE api_keys (
  hash TEXT PRIMARY KEY NOT NULL,
  workspace_id TEXT NOT NULL REFERENCES workspaces (id),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  role TEXT NOT NULL,
  prefix TEXT NOT NULL,
  created_at INTEGER NOT NULL
) WITHOUT ROWID;
CREATE UNIQUE INDEX api_keys_id ON api_keys (workspace_id, id);

-- The books, one for each workspace. Nothing below refers to the directory.
-- An integer key is the book number shifted left by 32 bits, plus a sequence that is never reused.

CREATE TABLE books (
  number INTEGER PRIMARY KEY NOT NULL,
  workspace_id TEXT NOT NULL,
  status TEXT NOT NULL DEFAULT 'open',
  version TEXT NOT NULL,
  contact_count INTEGER NOT NULL DEFAULT 0,
  tag_count INTEGER NOT NULL DEFAULT 0,
  last_contact_key INTEGER NOT NULL,
  last_tag_key INTEGER NOT NULL,
  staged_contacts TEXT,
  staged_added TEXT,
  staged_removed TEXT,
  CONSTRAINT books_key_range CHECK (last_contact_key >> 32 = number AND last_tag_key >> 32 = number)
);
CREATE UNIQUE INDEX books_workspace ON books (workspace_id);

CREATE TABLE tags (
  key INTEGER PRIMARY KEY NOT NULL,
  workspace_id TEXT NOT NULL REFERENCES books (workspace_id),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  folded_name TEXT NOT NULL,
  search_name TEXT NOT NULL,
  color TEXT,
  emoji TEXT,
  contact_count INTEGER NOT NULL DEFAULT 0,
  links_version TEXT NOT NULL DEFAULT '',
  retiring_into INTEGER,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL
);
CREATE UNIQUE INDEX tags_id ON tags (workspace_id, id);
CREATE UNIQUE INDEX tags_name ON tags (workspace_id, name);
CREATE UNIQUE INDEX tags_folded_name ON tags (workspace_id, folded_name);
CREATE INDEX tags_order ON tags (workspace_id, search_name, folded_name);

CREATE TABLE tag_aliases (
  workspace_id TEXT NOT NULL REFERENCES books (workspace_id),
  id TEXT NOT NULL,
  tag_key INTEGER NOT NULL REFERENCES tags (key),
  PRIMARY KEY (workspace_id, id)
) WITHOUT ROWID;
CREATE INDEX tag_aliases_tag ON tag_aliases (tag_key);

CREATE TABLE contacts (
  key INTEGER PRIMARY KEY NOT NULL,
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  revision INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  is_unsubscribed INTEGER NOT NULL DEFAULT 0,
  email TEXT NOT NULL,
  first_name TEXT,
  last_name TEXT,
  phone TEXT,
  company TEXT,
  custom_fields TEXT NOT NULL DEFAULT '{}',
  notes TEXT,
  CONSTRAINT contacts_key_range CHECK (key >> 32 = book)
);
CREATE UNIQUE INDEX contacts_id ON contacts (book, id);
CREATE UNIQUE INDEX contacts_email ON contacts (book, email);

CREATE TABLE contact_tags (
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  tag_key INTEGER NOT NULL REFERENCES tags (key),
  PRIMARY KEY (contact_key, tag_key),
  CONSTRAINT contact_tags_same_book CHECK (contact_key >> 32 = tag_key >> 32)
) WITHOUT ROWID;
CREATE INDEX contact_tags_tag ON contact_tags (tag_key, contact_key);

CREATE TABLE events (
  key INTEGER PRIMARY KEY NOT NULL,
  id TEXT NOT NULL,
  type TEXT NOT NULL,
  actor TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  target_ids TEXT NOT NULL,
  details TEXT NOT NULL
);

-- Derived from the tables above.

CREATE TABLE bitmaps (
  book INTEGER NOT NULL REFERENCES books (number),
  name TEXT NOT NULL,
  block INTEGER NOT NULL,
  bits BLOB NOT NULL,
  PRIMARY KEY (book, name, block)
) WITHOUT ROWID;

CREATE VIRTUAL TABLE contact_search USING fts5 (
  words,
  phone,
  content = '',
  contentless_delete = 1,
  tokenize = 'ascii'
);
-- Merging 16 segments at a time, not 4, makes the index of an import a third cheaper and a search hardly slower.
INSERT INTO contact_search (contact_search, rank) VALUES ('automerge', 16);
INSERT INTO contact_search (contact_search, rank) VALUES ('crisismerge', 64);
