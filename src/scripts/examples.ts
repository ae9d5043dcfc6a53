// What the console offers to start from. This file imports nothing, so that the demo can use it.

export type Example = { key: string; name: string; about: string; cron: string | null; code: string }

export const EXAMPLES: Example[] = [
  {
    key: 'domains',
    name: 'Count contacts by domain',
    about: 'Lists the ten most common mail domains. It changes nothing.',
    cron: null,
    code: `const counts = new Map()
for await (const { email } of ctx.contacts.each()) {
  const domain = email.split('@')[1]
  if (domain) counts.set(domain, (counts.get(domain) ?? 0) + 1)
}

const largest = [...counts].sort((a, b) => b[1] - a[1])
for (const [domain, count] of largest.slice(0, 10)) {
  ctx.log(domain, count)
}
`,
  },
  {
    key: 'incomplete',
    name: 'Tag incomplete contacts',
    about: 'Each night, tags whoever lacks a name or a phone, and untags whoever has both by now.',
    cron: '0 3 * * *',
    code: `const TAG = 'Incomplete'
const add = []
const remove = []

for await (const contact of ctx.contacts.each()) {
  const isComplete = contact.first_name && contact.phone
  const isTagged = contact.tags.some((tag) => tag.name === TAG)
  if (!isComplete && !isTagged) add.push(contact.id)
  if (isComplete && isTagged) remove.push(contact.id)
}

ctx.log(add.length, 'to tag,', remove.length, 'to untag')
while (add.length) await ctx.tags.add(add.splice(0, 5000), TAG)
while (remove.length) await ctx.tags.remove(remove.splice(0, 5000), TAG)
`,
  },
  {
    key: 'anniversary',
    name: 'Thank people each year',
    about: 'Each morning, writes to the newsletter’s readers who joined on this day of an earlier year.',
    cron: '0 9 * * *',
    code: `const today = new Date().toISOString()

for await (const contact of ctx.contacts.each()) {
  const joined = contact.created_at
  const years = today.slice(0, 4) - joined.slice(0, 4)
  if (years === 0 || joined.slice(5, 10) !== today.slice(5, 10)) continue

  const { status } = await ctx.mail.send(contact.id, {
    category: 'newsletter',
    subject: years === 1 ? 'A year with us' : years + ' years with us',
    body: 'Thank you for staying, {{first_name | friend}}.',
  })
  ctx.log(contact.email, status)
}
`,
  },
]
