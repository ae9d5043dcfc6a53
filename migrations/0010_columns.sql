-- The log of changed contacts, and the packed columns. All of it is derived, and is built in the background.

ALTER TABLE books ADD logged_version TEXT;
ALTER TABLE books ADD packed_position INTEGER NOT NULL DEFAULT 0;
ALTER TABLE books ADD needs_packing INTEGER NOT NULL DEFAULT 0;
CREATE INDEX books_packing ON books (number) WHERE needs_packing;
UPDATE books SET needs_packing = 1 WHERE (last_contact_key & 4294967295) >= 2048;

CREATE TABLE changes (
  book INTEGER NOT NULL REFERENCES books (number),
  position INTEGER NOT NULL,
  stamp TEXT NOT NULL,
  aspects INTEGER NOT NULL,
  sequences TEXT NOT NULL,
  PRIMARY KEY (book, position)
) WITHOUT ROWID;

CREATE TABLE column_catalogs (
  book INTEGER NOT NULL REFERENCES books (number),
  generation TEXT NOT NULL,
  revision TEXT NOT NULL,
  busy_until INTEGER NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (book, generation)
) WITHOUT ROWID;

CREATE TABLE column_blocks (
  book INTEGER NOT NULL REFERENCES books (number),
  name TEXT NOT NULL,
  block INTEGER NOT NULL,
  version TEXT NOT NULL,
  packed TEXT,
  PRIMARY KEY (book, name, block)
);
