-- Dry runs of imports, and the lists of their contacts.

ALTER TABLE imports ADD dry_run TEXT;

CREATE TABLE contact_lists (
  book INTEGER NOT NULL REFERENCES books (number),
  id TEXT NOT NULL,
  part INTEGER NOT NULL,
  lowest INTEGER NOT NULL,
  highest INTEGER NOT NULL,
  sequences TEXT NOT NULL,
  PRIMARY KEY (book, id, part)
);

-- Date columns have a new meaning, and are packed again.
UPDATE books SET needs_packing = 1 WHERE logged_version = version;
