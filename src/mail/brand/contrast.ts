// WCAG asks for this between text and its ground.
const LEAST_CONTRAST = 4.5

function luminance(channels: number[]): number {
  const [red = 0, green = 0, blue = 0] = channels.map((channel) =>
    channel <= 10 ? channel / 255 / 12.92 : ((channel / 255 + 0.055) / 1.055) ** 2.4,
  )
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/** A `#rrggbb` colour, darkened as far as text on white needs. */
export function readableOnWhite(color: string): string {
  let channels = [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16))
  while (1.05 / (luminance(channels) + 0.05) < LEAST_CONTRAST)
    channels = channels.map((channel) => Math.floor(channel * 0.95))
  return `#${Uint8Array.from(channels).toHex()}`
}
