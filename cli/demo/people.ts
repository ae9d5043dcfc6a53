// Invented people, the same each time.

export const CONTACTS = 2400

const FIRST = [
  'Ana',
  'Bo',
  'Chidi',
  'Dara',
  'Elif',
  'Femi',
  'Greta',
  'Hiro',
  'Inès',
  'Jonas',
  'Kavya',
  'Leila',
  'Mateo',
  'Noor',
  'Oskar',
  'Priya',
  'Rui',
  'Søren',
  'Tomás',
  'Yara',
  'Zoë',
]
const LAST = [
  'Abara',
  'Berg',
  'Costa',
  'Dubois',
  'Eze',
  'Fischer',
  'García',
  'Haddad',
  'Ito',
  'Jensen',
  'Kowalski',
  'Lin',
  'Moreau',
  'Novak',
  'Okafor',
  'Patel',
  'Ruiz',
  'Silva',
  'Yılmaz',
]
const COMPANIES = [
  null,
  null,
  'Elm Street School',
  'Harbour Bakery',
  'Northside Clinic',
  'Blue Door Books',
  'Fern & Stone',
]
const STAGES = [
  'Joined',
  'Joined',
  'Onboarding',
  'Active',
  'Active',
  'Active',
  'Active',
  'Highly Active',
  'Dormant',
  'Dormant',
  'Churned',
]
export const TAGS = [
  { name: 'Member', color: '#2563eb', emoji: null, share: 0.55 },
  { name: 'Volunteer', color: '#16a34a', emoji: '🌱', share: 0.3 },
  { name: 'Donor', color: '#d97706', emoji: null, share: 0.18 },
  { name: 'Spring fair', color: '#db2777', emoji: null, share: 0.12 },
  { name: 'Beekeeper', color: '#7c3aed', emoji: '🐝', share: 0.05 },
  { name: 'Press', color: '#0d9488', emoji: null, share: 0.02 },
]

export const SKILLS = ['Composting', 'First aid', 'Pruning', 'Teaching']

let state = 7
/** The same numbers each time. */
export function random(): number {
  state = (state * 48271) % 2147483647
  return state / 2147483647
}

const pick = <Item>(items: Item[]): Item | undefined => items[Math.floor(random() * items.length)]

const employed = new Set<string>()

/** There are few names, and two of one name at one company would count as duplicates. */
function employerOf(name: string): string | null {
  const company = pick(COMPANIES)
  if (!company || employed.has(name + company)) return null
  employed.add(name + company)
  return company
}

function person(n: number): { email: string } & Record<string, unknown> {
  const [first_name, last_name] = [pick(FIRST), pick(LAST)]
  const mailbox = `${first_name}.${last_name}`
    .normalize('NFD')
    .toLowerCase()
    .replace('ø', 'o')
    .replace('ı', 'i')
    .replace(/[^a-z.]/g, '')
  return {
    email: `${mailbox}${n}@example.${pick(['com', 'org', 'net'])}`,
    first_name,
    last_name,
    company: employerOf(`${first_name} ${last_name}`),
    phone: random() < 0.6 ? `+1 ${201 + Math.floor(n / 100)}-555-01${String(n % 100).padStart(2, '0')}` : null,
    stage: pick(STAGES),
    is_unsubscribed: random() < 0.04,
    tags: TAGS.filter(({ share }) => random() < share).map(({ name }) => name),
    custom_fields: {
      ...(random() < 0.7 && { skills: SKILLS.filter(() => random() < 0.4) }),
      plot: pick(['North', 'South', 'Orchard']),
      hours: Math.floor(random() ** 2 * 80),
    },
  }
}

export function invent(): ReturnType<typeof person>[] {
  const people = Array.from({ length: CONTACTS }, (_, n) => person(n))
  // A few have signed up twice.
  for (const [i, twin] of people.slice(1000, 1003).entries()) {
    const { email = '', first_name, last_name } = people[500 + i] ?? twin
    Object.assign(twin, { email: email.replace('@', '+garden@'), first_name, last_name })
  }
  return people
}
