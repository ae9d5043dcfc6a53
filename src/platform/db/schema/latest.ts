/** The newest file in migrations/. `GET /health` fails until it has been applied. */
export const LATEST_MIGRATION = '0008_cron_runs.sql'
