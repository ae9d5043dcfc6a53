-- Consent, templates, campaigns, messages and the sandbox.

CREATE TABLE subscriptions (
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  category TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  PRIMARY KEY (contact_key, category)
) WITHOUT ROWID;

CREATE TABLE opt_outs (
  book INTEGER NOT NULL REFERENCES books (number),
  email TEXT NOT NULL,
  reason TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  PRIMARY KEY (book, email, reason)
) WITHOUT ROWID;

CREATE TABLE templates (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  subject TEXT NOT NULL,
  body TEXT NOT NULL,
  PRIMARY KEY (book, id)
);

CREATE TABLE campaigns (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  status TEXT NOT NULL,
  failure TEXT,
  category TEXT,
  send_at INTEGER,
  started_at INTEGER,
  completed_at INTEGER,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  counts TEXT NOT NULL DEFAULT '{}',
  run TEXT,
  audience TEXT NOT NULL,
  subject TEXT NOT NULL,
  body TEXT NOT NULL,
  PRIMARY KEY (book, id)
);

CREATE TABLE messages (
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  id TEXT NOT NULL,
  book INTEGER NOT NULL,
  campaign_id TEXT,
  email TEXT NOT NULL,
  status TEXT NOT NULL,
  failure TEXT,
  provider_id TEXT,
  sent_at INTEGER,
  failed_at INTEGER,
  delivered_at INTEGER,
  opened_at INTEGER,
  clicked_at INTEGER,
  bounced_at INTEGER,
  complained_at INTEGER,
  unsubscribed_at INTEGER,
  PRIMARY KEY (contact_key, id),
  CONSTRAINT messages_key_range CHECK (contact_key >> 32 = book)
) WITHOUT ROWID;
CREATE INDEX messages_campaign ON messages (book, campaign_id, contact_key);
CREATE INDEX messages_provider ON messages (book, provider_id) WHERE provider_id IS NOT NULL;

CREATE TABLE sandbox_messages (
  key INTEGER PRIMARY KEY NOT NULL,
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  kind TEXT NOT NULL,
  campaign_id TEXT,
  email TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  total_bytes INTEGER NOT NULL,
  subject TEXT NOT NULL,
  content TEXT NOT NULL,
  CONSTRAINT sandbox_messages_key_range CHECK (key >> 32 = book)
);
CREATE UNIQUE INDEX sandbox_messages_id ON sandbox_messages (book, id);
CREATE INDEX sandbox_messages_age ON sandbox_messages (created_at);

CREATE TABLE schedules (
  book INTEGER NOT NULL REFERENCES books (number),
  name TEXT NOT NULL,
  due_at INTEGER NOT NULL,
  PRIMARY KEY (book, name)
) WITHOUT ROWID;
CREATE INDEX schedules_due ON schedules (due_at);
