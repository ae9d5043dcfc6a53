import name from '../../../.cache/console/migration.txt'

/** The newest file in migrations/, as scripts/assets.js has found it. `GET /health` fails until it has been applied. */
export const LATEST_MIGRATION: string = name
