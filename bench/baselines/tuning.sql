-- Turns the plain schema into the tuned one.
CREATE EXTENSION pg_trgm;
ALTER TABLE contacts ADD searched TEXT GENERATED ALWAYS AS (
  lower(email || ' ' || first_name || ' ' || last_name || ' ' || coalesce(company, '') || ' ' || coalesce(phone, ''))
) STORED;
-- No index on a custom field: each workspace has its own.
ALTER TABLE contacts ADD fields jsonb GENERATED ALWAYS AS (jsonb_in(textout(custom_fields))) STORED;
CREATE INDEX contacts_searched ON contacts USING gin (searched gin_trgm_ops);
CREATE INDEX contacts_ids ON contacts (workspace_id, id);
DROP INDEX contacts_created, contact_tags_tag;
CREATE INDEX contacts_created ON contacts (workspace_id, created_at) INCLUDE (id);
CREATE INDEX contact_tags_tag ON contact_tags (tag_id, contact_id);
ALTER DATABASE tuned SET work_mem = '256MB';
ALTER DATABASE tuned SET random_page_cost = 1.1;
ALTER DATABASE tuned SET jit = off;
