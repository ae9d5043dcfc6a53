export type Random = () => number

export function randomFrom(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1)
  return () => {
    state = (state + 0x6d2b79f5) | 0
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b)
    return ((Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) ^ (mixed >>> 16)) >>> 0) / 2 ** 32
  }
}

/** Of 40 items, the first is picked 29% of the time, the second 8% and the last 0.8%. */
export function skewed(items: string[], random: Random): string {
  return items[Math.floor(random() ** 3 * items.length)] ?? ''
}
