import { expect } from 'vitest'
import { accessibilityFaults } from './browser'

/** No axe finding and nothing too wide, dark on a phone and light and wide. SCREENSHOTS names a folder for pictures. */
export async function expectSound(page, name) {
  for (const [colorScheme, width] of [
    ['dark', 390],
    ['light', 1360],
  ]) {
    await Promise.all([page.emulateMedia({ colorScheme }), page.setViewportSize({ width, height: 850 })])
    const faults = await accessibilityFaults(page)
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-${colorScheme}.png`, fullPage: true })
    expect([faults, await page.evaluate(() => document.documentElement.scrollWidth > innerWidth)]).toEqual([[], false])
  }
}
