// Imported by its file name, because bundlers take a bare `punycode` for Node's built-in module.
declare module 'punycode/punycode.es6.js' {
  export function toUnicode(domain: string): string
}
