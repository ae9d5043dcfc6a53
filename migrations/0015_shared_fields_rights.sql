-- The fields that the operator defines for every workspace, and the rights that the operator gives to users.

CREATE TABLE shared_fields (
  id INTEGER PRIMARY KEY NOT NULL,
  revision INTEGER NOT NULL,
  content TEXT NOT NULL
);

ALTER TABLE workspaces ADD fields_revision INTEGER NOT NULL DEFAULT 0;
ALTER TABLE workspaces ADD withheld_fields TEXT;
ALTER TABLE workspaces ADD created_by TEXT;
CREATE INDEX workspaces_fields_revision ON workspaces (fields_revision);
CREATE INDEX workspaces_created_by ON workspaces (created_by, created_at) WHERE created_by IS NOT NULL;

ALTER TABLE users ADD can_create_workspaces INTEGER NOT NULL DEFAULT 0;
ALTER TABLE users ADD can_share_fields INTEGER NOT NULL DEFAULT 0;
