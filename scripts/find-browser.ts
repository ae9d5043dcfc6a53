import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const NAMES = {
  Chromium: ['chromium', 'chromium-browser', 'google-chrome'],
  Firefox: ['firefox-esr', 'firefox'],
}

/** The path of a browser that is installed, for the browser tests and the benchmark. */
export function findBrowser(browser: keyof typeof NAMES): string {
  const folders = process.env.PATH?.split(delimiter) ?? []
  const paths = NAMES[browser].flatMap((name) => folders.map((folder) => join(folder, name)))
  const found = process.env[browser.toUpperCase()] ?? paths.find((path) => existsSync(path))
  if (!found) throw new Error(`Install ${browser}, or give its path in ${browser.toUpperCase()}.`)
  return found
}
