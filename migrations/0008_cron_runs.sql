-- When the cron trigger last ran, in one row of the directory.
CREATE TABLE cron_runs (
  id INTEGER PRIMARY KEY NOT NULL,
  started_at INTEGER NOT NULL
);
