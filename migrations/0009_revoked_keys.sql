-- The tombstones of revoked API keys, in the database of their workspace. An id of * stands for all its keys.
CREATE TABLE revoked_keys (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  PRIMARY KEY (book, id)
) WITHOUT ROWID;
