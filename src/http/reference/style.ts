export const STYLE = `
:root { color-scheme: light dark; --line: light-dark(#e2e0da, #34363b); --quiet: light-dark(#5f5d57, #a5a7ad);
  --accent: light-dark(#0b5cad, #86b9f5) }
body { margin: 0; display: grid; grid-template-columns: 19rem minmax(0, 56rem); gap: 2.5rem;
  font: 15px/1.5 system-ui, sans-serif; background: light-dark(#fdfcfa, #191a1d) }
nav { position: sticky; top: 0; height: 100vh; overflow: auto; box-sizing: border-box; padding: 1rem 1.5rem;
  border-right: 1px solid var(--line) }
nav a { display: block; padding: .1rem 0; color: inherit }
nav strong { display: block; margin-top: 1rem }
main { padding: 1rem 1.5rem 4rem 0 }
a { color: var(--accent); text-decoration: none }
a:hover { text-decoration: underline }
h2 { margin-top: 3rem }
h3 { margin: 0 0 .25rem }
h4 { margin: 1rem 0 .25rem; color: var(--quiet) }
section { padding: 1.25rem 0; border-top: 1px solid var(--line) }
code { font: .9em ui-monospace, monospace; overflow-wrap: anywhere }
small { color: var(--quiet) }
table { width: 100%; border-collapse: collapse; table-layout: fixed }
th, td { padding: .35rem .75rem .35rem 0; border-top: 1px solid var(--line); text-align: left; vertical-align: top }
th { width: 24%; font-weight: 600 }
th + td:not(:last-child) { width: 30% }
.method { color: var(--accent); font-weight: 700 }
@media (max-width: 55rem) { body { display: block } nav { position: static; height: auto; border: 0 } main { padding: 1rem } }
`
