-- The size of each segment on each day. A null size says that its filter could not be used.
CREATE TABLE segment_sizes (
  book INTEGER NOT NULL REFERENCES books (number),
  segment_id TEXT NOT NULL,
  day INTEGER NOT NULL,
  size INTEGER,
  filter_digest TEXT NOT NULL,
  counted_at INTEGER NOT NULL,
  PRIMARY KEY (book, segment_id, day)
) WITHOUT ROWID;

-- Segments that are there already are counted from the next run of the cron trigger on.
INSERT OR IGNORE INTO schedules (book, name, due_at) SELECT DISTINCT book, 'segment_sizes', 0 FROM segments;
