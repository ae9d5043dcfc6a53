-- Several databases, moves and restores.

ALTER TABLE workspaces ADD database TEXT NOT NULL DEFAULT 'DB';
ALTER TABLE workspaces ADD moving_to TEXT;
ALTER TABLE workspaces ADD moved_from TEXT;
ALTER TABLE workspaces ADD epoch INTEGER NOT NULL DEFAULT 0;
CREATE INDEX workspaces_moving ON workspaces (number) WHERE status = 'moving';

ALTER TABLE books ADD epoch INTEGER NOT NULL DEFAULT 0;
ALTER TABLE books ADD filling TEXT;
ALTER TABLE books ADD last_relayed_key INTEGER NOT NULL DEFAULT 0;

CREATE TABLE relayed_events (
  key INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
  workspace_id TEXT NOT NULL REFERENCES workspaces (id),
  event TEXT NOT NULL
);

-- Idempotency keys.

CREATE TABLE receipts (
  book INTEGER NOT NULL,
  hash TEXT NOT NULL,
  fingerprint TEXT,
  attempt TEXT NOT NULL,
  held_until INTEGER NOT NULL,
  expires_at INTEGER NOT NULL,
  note TEXT,
  answer TEXT,
  PRIMARY KEY (book, hash)
) WITHOUT ROWID;
CREATE INDEX receipts_expiry ON receipts (expires_at);
