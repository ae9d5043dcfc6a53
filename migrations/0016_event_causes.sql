ALTER TABLE events ADD COLUMN cause TEXT;
ALTER TABLE events ADD COLUMN changed_fields TEXT;
