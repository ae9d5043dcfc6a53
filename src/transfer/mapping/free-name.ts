/** The name itself or, where that is taken, the name with the first free number from 2. */
export function freeName(wanted: string, separator: string, isTaken: (name: string) => boolean): string {
  let name = wanted
  for (let n = 2; isTaken(name); n++) name = `${wanted}${separator}${n}`
  return name
}

export function distinctNames(wanted: string[], separator: string): string[] {
  const taken = new Set<string>()
  for (const name of wanted) taken.add(freeName(name, separator, (each) => taken.has(each)))
  return [...taken]
}
