-- Saved views of the table of contacts.

CREATE TABLE views (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  name TEXT NOT NULL,
  owner_id TEXT,
  filter TEXT NOT NULL,
  arrangement TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  PRIMARY KEY (book, id)
);
