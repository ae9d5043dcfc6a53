// The package has no types. These are the parts that Tagbook uses.
declare module 'saxen' {
  export class Parser {
    on(event: 'openTag', handler: (name: string, attributes: () => Record<string, string>) => void): this
    on(event: 'closeTag' | 'text' | 'cdata', handler: (text: string) => void): this
    on(event: 'error', handler: () => void): this
    write(xml: string): this
    end(): unknown
  }
}
