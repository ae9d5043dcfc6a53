CREATE TABLE automations (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  is_enabled INTEGER NOT NULL,
  allows_reentry INTEGER NOT NULL,
  problem TEXT,
  last_event INTEGER NOT NULL,
  taken INTEGER NOT NULL,
  next_at INTEGER,
  watched TEXT,
  backlog_before INTEGER NOT NULL,
  backlog_at INTEGER NOT NULL,
  author_id TEXT,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  outline TEXT NOT NULL,
  definition TEXT NOT NULL,
  PRIMARY KEY (book, id)
) WITHOUT ROWID;

CREATE TABLE enrolments (
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  automation_id TEXT NOT NULL,
  number INTEGER NOT NULL,
  book INTEGER NOT NULL,
  status TEXT NOT NULL,
  step TEXT NOT NULL,
  since INTEGER NOT NULL,
  depth INTEGER NOT NULL,
  entered_at INTEGER NOT NULL,
  entered_by TEXT NOT NULL,
  reason TEXT,
  history TEXT NOT NULL,
  PRIMARY KEY (contact_key, automation_id, number),
  FOREIGN KEY (book, automation_id) REFERENCES automations (book, id),
  CONSTRAINT enrolments_key_range CHECK (contact_key >> 32 = book)
) WITHOUT ROWID;
CREATE INDEX enrolments_place ON enrolments (book, automation_id, status, step, since);

CREATE TABLE automation_sets (
  book INTEGER NOT NULL,
  automation_id TEXT NOT NULL,
  name TEXT NOT NULL,
  block INTEGER NOT NULL,
  entry TEXT,
  bits TEXT NOT NULL,
  PRIMARY KEY (book, automation_id, name, block),
  FOREIGN KEY (book, automation_id) REFERENCES automations (book, id)
) WITHOUT ROWID;

CREATE TABLE automation_runners (
  book INTEGER NOT NULL REFERENCES books (number),
  slot INTEGER NOT NULL,
  is_on INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  holder TEXT,
  held_until INTEGER NOT NULL,
  due_at INTEGER,
  last_event INTEGER NOT NULL,
  last_number INTEGER NOT NULL,
  clock_ahead INTEGER NOT NULL,
  clock_goal INTEGER NOT NULL,
  is_rewound INTEGER NOT NULL,
  public_url TEXT NOT NULL,
  mail TEXT,
  PRIMARY KEY (book, slot)
) WITHOUT ROWID;
