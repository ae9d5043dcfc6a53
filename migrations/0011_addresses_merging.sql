-- Several addresses for a contact, contacts without one, and merged contacts.

ALTER TABLE contacts ADD other_emails TEXT;

CREATE TABLE contact_addresses (
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  email TEXT NOT NULL,
  book INTEGER NOT NULL,
  PRIMARY KEY (contact_key, email),
  CONSTRAINT contact_addresses_key_range CHECK (contact_key >> 32 = book)
) WITHOUT ROWID;
CREATE UNIQUE INDEX contact_addresses_email ON contact_addresses (book, email);

CREATE TABLE contact_fingerprints (
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  fingerprint TEXT NOT NULL,
  book INTEGER NOT NULL,
  phone TEXT,
  origin_id TEXT,
  PRIMARY KEY (contact_key, fingerprint),
  CONSTRAINT contact_fingerprints_key_range CHECK (contact_key >> 32 = book)
) WITHOUT ROWID;
CREATE INDEX contact_fingerprints_fingerprint ON contact_fingerprints (book, fingerprint);

CREATE TABLE contact_aliases (
  key INTEGER PRIMARY KEY NOT NULL,
  book INTEGER NOT NULL,
  id TEXT NOT NULL,
  contact_key INTEGER NOT NULL REFERENCES contacts (key),
  CONSTRAINT contact_aliases_key_range CHECK (key >> 32 = book AND contact_key >> 32 = book)
);
CREATE UNIQUE INDEX contact_aliases_id ON contact_aliases (book, id);
CREATE INDEX contact_aliases_contact ON contact_aliases (contact_key);
