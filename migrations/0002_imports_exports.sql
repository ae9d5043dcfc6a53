CREATE TABLE jobs (
  id TEXT PRIMARY KEY NOT NULL,
  book INTEGER NOT NULL REFERENCES books (number),
  kind TEXT NOT NULL,
  actor TEXT NOT NULL,
  state TEXT NOT NULL,
  due_at INTEGER NOT NULL,
  restarts INTEGER NOT NULL DEFAULT 0
) WITHOUT ROWID;
CREATE INDEX jobs_book ON jobs (book);
CREATE INDEX jobs_due ON jobs (state, due_at);

CREATE TABLE imports (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  filename TEXT NOT NULL,
  status TEXT NOT NULL,
  failure TEXT,
  total_rows INTEGER NOT NULL,
  created_rows INTEGER NOT NULL DEFAULT 0,
  updated_rows INTEGER NOT NULL DEFAULT 0,
  skipped_rows INTEGER NOT NULL DEFAULT 0,
  failed_rows INTEGER NOT NULL DEFAULT 0,
  position INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL,
  completed_at INTEGER,
  analysis TEXT NOT NULL,
  plan TEXT,
  PRIMARY KEY (book, id)
);

CREATE TABLE import_failures (
  book INTEGER NOT NULL,
  import_id TEXT NOT NULL,
  position INTEGER NOT NULL,
  bytes INTEGER NOT NULL,
  lines TEXT NOT NULL,
  PRIMARY KEY (book, import_id, position),
  FOREIGN KEY (book, import_id) REFERENCES imports (book, id)
);

CREATE TABLE exports (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  filename TEXT NOT NULL,
  format TEXT NOT NULL,
  status TEXT NOT NULL,
  failure TEXT,
  total_rows INTEGER NOT NULL,
  processed_rows INTEGER NOT NULL DEFAULT 0,
  bytes INTEGER NOT NULL DEFAULT 0,
  position INTEGER NOT NULL DEFAULT 0,
  surveyed_position INTEGER NOT NULL,
  last_position INTEGER NOT NULL,
  created_at INTEGER NOT NULL,
  completed_at INTEGER,
  filter TEXT NOT NULL,
  custom_columns TEXT NOT NULL DEFAULT '[]',
  parts TEXT NOT NULL DEFAULT '[]',
  PRIMARY KEY (book, id)
);
