CREATE TABLE scripts (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  cron TEXT,
  is_enabled INTEGER NOT NULL,
  next_run_at INTEGER,
  public_url TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  code TEXT NOT NULL,
  PRIMARY KEY (book, id)
);
CREATE INDEX scripts_due ON scripts (next_run_at) WHERE next_run_at IS NOT NULL;

CREATE TABLE script_runs (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  script_id TEXT NOT NULL,
  status TEXT NOT NULL,
  is_dry_run INTEGER NOT NULL,
  is_erased INTEGER NOT NULL DEFAULT 0,
  actor TEXT NOT NULL,
  public_url TEXT NOT NULL,
  counts TEXT NOT NULL DEFAULT '{}',
  created_at INTEGER NOT NULL,
  alive_at INTEGER,
  completed_at INTEGER,
  error TEXT,
  code TEXT,
  log TEXT NOT NULL DEFAULT '[]',
  changes TEXT NOT NULL DEFAULT '[]',
  PRIMARY KEY (book, id),
  FOREIGN KEY (book, script_id) REFERENCES scripts (book, id)
);
CREATE INDEX script_runs_script ON script_runs (book, script_id, id);
CREATE INDEX script_runs_age ON script_runs (created_at);
