// The sandbox's account, made as wide as that of a real environment.

/** Counted in a saved definition of a real account table, and in one of its rows. */
export const REAL_ACCOUNT = { attributes: 248, relationships: 67, columns: 168, filled: 46 };
export const WIDE_ROWS = 5_000;

/** In about the real table's proportions, each with a value for row `n`. The sandbox cannot add lookups. */
const KINDS = [
  ['text', (n) => `Some text for ${n}`],
  ['choice', () => undefined],
  ['text', (n) => `contact${n}@example.com`],
  ['guid', () => crypto.randomUUID()],
  ['money', (n) => n * 12.5],
  ['text', (n) => `${n} Main Street`],
  ['boolean', (n) => n % 2 === 0],
  ['integer', (n) => n],
  ['datetime', (n) => new Date(1.6e12 + n * 1e6).toISOString()],
];

let widened;

export function widenAccount(sandbox) {
  return (widened ??= widen(sandbox));
}

async function widen(sandbox) {
  const [id] = await sandbox.add('account', [{ name: 'Probe' }]);
  const valuesNow = async () =>
    Object.entries((await sandbox.webApi(`accounts(${id})`)).body)
      .filter(([key]) => !key.includes('@'))
      .map(([, value]) => value);
  const added = [];
  while ((await valuesNow()).length < REAL_ACCOUNT.columns) {
    const [type, valueOf] = KINDS[added.length % KINDS.length];
    added.push([`new_column_${type}${added.length}`, valueOf]);
    await sandbox.control('PUT', `columns/account/${added.at(-1)[0]}`, { type });
  }
  const toFill = added
    .filter(([, valueOf]) => valueOf(0) !== undefined)
    .slice(0, REAL_ACCOUNT.filled - (await valuesNow()).filter((value) => value !== null).length);
  await sandbox.webApi(`accounts(${id})`, { method: 'DELETE' });
  await sandbox.add(
    'account',
    Array.from({ length: WIDE_ROWS }, (_, n) => ({
      name: `Account ${n}`,
      ...Object.fromEntries(toFill.map(([name, valueOf]) => [name, valueOf(n)])),
    })),
  );
}

/** Adds the shadow columns and the relationships that the sandbox lacks, as copies of its own. */
export function padDefinition({ Attributes, ManyToOneRelationships, OneToManyRelationships, ManyToManyRelationships }) {
  const shadow = Attributes.find(({ AttributeOf }) => AttributeOf);
  while (Attributes.length < REAL_ACCOUNT.attributes)
    Attributes.push({
      ...shadow,
      LogicalName: shadow.LogicalName + Attributes.length,
      MetadataId: crypto.randomUUID(),
    });
  const [children] = OneToManyRelationships;
  const wanted = REAL_ACCOUNT.relationships - ManyToOneRelationships.length - ManyToManyRelationships.length;
  while (OneToManyRelationships.length < wanted)
    OneToManyRelationships.push({
      ...children,
      ReferencedEntityNavigationPropertyName: `children_${OneToManyRelationships.length}`,
      MetadataId: crypto.randomUUID(),
    });
}
