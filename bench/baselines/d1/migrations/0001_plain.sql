CREATE TABLE contacts (
  id TEXT PRIMARY KEY,
  workspace_id TEXT NOT NULL,
  email TEXT NOT NULL,
  first_name TEXT,
  last_name TEXT,
  phone TEXT,
  company TEXT,
  notes TEXT,
  custom_fields TEXT,
  created_at BIGINT NOT NULL,
  UNIQUE (workspace_id, email)
);
CREATE INDEX contacts_created ON contacts (workspace_id, created_at);

CREATE TABLE tags (id TEXT PRIMARY KEY, workspace_id TEXT NOT NULL, name TEXT NOT NULL, UNIQUE (workspace_id, name));

CREATE TABLE contact_tags (
  contact_id TEXT NOT NULL REFERENCES contacts (id),
  tag_id TEXT NOT NULL REFERENCES tags (id),
  PRIMARY KEY (contact_id, tag_id)
);
CREATE INDEX contact_tags_tag ON contact_tags (tag_id);
