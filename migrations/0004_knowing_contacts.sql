-- Fields, stages, settings, segments, the timeline, webhooks and forms.

ALTER TABLE contacts ADD stage INTEGER NOT NULL DEFAULT 0;
ALTER TABLE contacts ADD last_interaction_at INTEGER;

ALTER TABLE books ADD prune_at INTEGER NOT NULL DEFAULT 0;
CREATE INDEX books_pruning ON books (prune_at);

CREATE TABLE documents (
  book INTEGER NOT NULL REFERENCES books (number),
  name TEXT NOT NULL,
  revision INTEGER NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (book, name)
) WITHOUT ROWID;

CREATE TABLE segments (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  filter TEXT NOT NULL,
  tag_ids TEXT NOT NULL,
  meanings TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  PRIMARY KEY (book, id)
) WITHOUT ROWID;

CREATE TABLE interactions (
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  occurred_at INTEGER NOT NULL,
  id TEXT NOT NULL,
  book INTEGER NOT NULL,
  type TEXT NOT NULL,
  summary TEXT,
  details TEXT NOT NULL,
  actor TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  PRIMARY KEY (contact_key, occurred_at, id),
  CONSTRAINT interactions_key_range CHECK (contact_key >> 32 = book)
) WITHOUT ROWID;
CREATE INDEX interactions_recent ON interactions (book, occurred_at);

CREATE TABLE webhooks (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  url TEXT NOT NULL,
  event_types TEXT NOT NULL,
  secret TEXT NOT NULL,
  is_enabled INTEGER NOT NULL,
  last_event INTEGER NOT NULL,
  failures INTEGER NOT NULL DEFAULT 0,
  held_until INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL,
  PRIMARY KEY (book, id)
) WITHOUT ROWID;

CREATE TABLE deliveries (
  book INTEGER NOT NULL,
  webhook_id TEXT NOT NULL,
  event INTEGER NOT NULL,
  status TEXT NOT NULL,
  attempts INTEGER NOT NULL DEFAULT 0,
  next_attempt_at INTEGER,
  last_attempt_at INTEGER,
  response_status INTEGER,
  failure TEXT,
  PRIMARY KEY (book, webhook_id, event),
  FOREIGN KEY (book, webhook_id) REFERENCES webhooks (book, id)
) WITHOUT ROWID;
CREATE INDEX deliveries_due ON deliveries (book, webhook_id, next_attempt_at) WHERE next_attempt_at IS NOT NULL;

CREATE TABLE submissions (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  PRIMARY KEY (book, id)
) WITHOUT ROWID;
