// Random statements, in the part of SQL that T-SQL and SQLite share. YEAR and MONTH are given to SQLite as functions.

const TEXTS = ['a', 'A', 'b', 'b c', "o'd 5%", 'z', '@p0', 'c:\\new\\'];
export const VALUES = {
  text: TEXTS,
  number: [-3, 0, 2, 10],
  money: [-0.5, 0.25, 2, 19.75],
  choice: [1, 2, 3],
  flag: [0, 1],
  day: ['1999-12-31', '2000-01-01', '2000-02-29'],
  time: ['2019-12-31T23:59:59Z', '2020-01-01T00:00:00Z', '2020-01-01T00:00:01Z', '2021-05-17T12:00:00Z'],
};
/** To SQLite, the MIN of text no longer ignores case, so it needs a COLLATE where this comment stands. */
export const TEXT_MARK = '/* text */';
const PATTERNS = ['a%', '%c', '_', '%', 'b_c', "%'%"];

/** A lookup's type is the table that it points at. */
export const TABLES = {
  account: {
    key: 'accountid',
    columns: { name: 'text', revenue: 'money', numberofemployees: 'number', createdon: 'time' },
    lookups: { parentaccountid: 'account' },
  },
  contact: {
    key: 'contactid',
    columns: {
      ...{ lastname: 'text', jobtitle: 'text', annualincome: 'money' },
      ...{ familystatuscode: 'choice', donotemail: 'flag', birthdate: 'day', createdon: 'time' },
    },
    lookups: { parentcustomerid: 'account' },
  },
  task: {
    key: 'activityid',
    columns: { subject: 'text', actualdurationminutes: 'number', createdon: 'time' },
    lookups: { regardingobjectid: 'contact' },
  },
};

/** Each is a table and a column, then another pair that can equal it. */
const TIES = [
  ['account', 'accountid', 'contact', 'parentcustomerid'],
  ['account', 'accountid', 'account', 'parentaccountid'],
  ['contact', 'contactid', 'task', 'regardingobjectid'],
  ['account', 'parentaccountid', 'contact', 'parentcustomerid'],
  ['contact', 'jobtitle', 'task', 'subject'],
].flatMap(([a, x, b, y]) => [
  [a, x, b, y],
  [b, y, a, x],
]);
const OPERATORS = ['=', '<>', '!=', '<', '<=', '>', '>='];

const termsOf = ({ table, alias }) =>
  Object.entries(TABLES[table].columns).map(([name, type]) => ({ sql: `${alias}.${name}`, type, alias }));
const idsOf = ({ table, alias }) =>
  [TABLES[table].key, ...Object.keys(TABLES[table].lookups)].map((name) => ({ sql: `${alias}.${name}`, type: 'id' }));
const isDate = ({ type }) => type === 'day' || type === 'time';
const literal = (value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));

export function randomStatement(dice) {
  const params = {};
  let aliases = 0;
  const not = () => (dice.oneIn(2) ? 'NOT ' : '');
  const some = (most, make) => [make(), ...dice.upTo(most - 1, make)];

  function value(choices) {
    const picked = dice.oneIn(12) ? null : dice.pick(choices);
    if (!dice.oneIn(4)) return literal(picked);
    const name = `p${Object.keys(params).length}`;
    params[name] = picked;
    return `@${name}`;
  }

  function test(terms) {
    const { sql, type } = dice.pick(terms);
    const values = type === 'year' ? [1999, 2000, 2020] : VALUES[type];
    const forms = [
      () => `${sql} IS ${not()}NULL`,
      () => `${sql} ${dice.pick(OPERATORS)} ${value(values)}`,
      () => `${value(values)} ${dice.pick(OPERATORS)} ${sql}`,
      () => `${sql} ${not()}IN (${some(3, () => value(values)).join(', ')})`,
      () => `${sql} ${not()}BETWEEN ${value(values)} AND ${value(values)}`,
    ];
    const alike = terms.filter((term) => term.type === type && type !== 'year');
    if (alike.length > 1) forms.push(() => `${sql} ${dice.pick(OPERATORS)} ${dice.pick(alike).sql}`);
    if (type === 'text') forms.push(() => `${sql} ${not()}LIKE ${value(PATTERNS)}`);
    return values ? dice.pick(forms)() : forms[0]();
  }

  function condition(leaf, depth) {
    if (depth === 0 || dice.oneIn(3)) return dice.oneIn(4) ? `NOT ${leaf()}` : leaf();
    const operands = [condition(leaf, depth - 1), condition(leaf, depth - 1)];
    return `${dice.oneIn(3) ? 'NOT ' : ''}(${operands.join(dice.pick([' OR ', ' OR ', ' AND ']))})`;
  }

  function rowTest(sources) {
    const terms = sources.flatMap(termsOf);
    const years = terms.filter(isDate).map(({ sql }) => ({ sql: `YEAR(${sql})`, type: 'year' }));
    return test([...terms, ...years, ...sources.flatMap(idsOf)]);
  }

  function tiedTo({ table, alias }) {
    const [, outer, other, inner] = dice.pick(TIES.filter(([from]) => from === table));
    const source = { table: other, alias: `t${++aliases}` };
    return { source, outer: `${alias}.${outer}`, inner: `${source.alias}.${inner}` };
  }

  function subquery(parent) {
    const { source, outer, inner } = tiedTo(parent);
    const from = `FROM ${source.table} ${source.alias}`;
    const leaf = () => (aliases < 6 && dice.oneIn(6) ? subquery(source) : rowTest([source]));
    const own = dice.upTo(1, () => condition(leaf, 1));
    if (dice.oneIn(2))
      return `${not()}EXISTS (SELECT 1 ${from} WHERE ${[`${inner} = ${outer}`, ...own].join(' AND ')})`;
    return `${outer} ${not()}IN (SELECT ${inner} ${from}${own.map((each) => ` WHERE ${each}`).join('')})`;
  }

  const root = { table: dice.pick(Object.keys(TABLES)), alias: 't0' };
  const sources = [root];
  const joins = dice.upTo(2, () => {
    const { source, outer, inner } = tiedTo(dice.pick(sources));
    source.isLeft = !dice.oneIn(3);
    sources.push(source);
    const more = dice.oneIn(3) ? ` AND ${condition(() => rowTest(source.isLeft ? [source] : sources), 1)}` : '';
    return `${source.isLeft ? 'LEFT ' : ''}JOIN ${source.table} ${source.alias} ON ${outer} = ${inner}${more}`;
  });
  const where = [
    ...dice.upTo(1, () => condition(() => (aliases < 6 && dice.oneIn(4) ? subquery(root) : rowTest(sources)), 2)),
    ...(dice.oneIn(4) ? [subquery(dice.pick(sources.filter(({ isLeft }) => !isLeft)))] : []),
  ];

  const columns = sources.flatMap(termsOf);
  const anyColumn = () => dice.pick([...columns, ...sources.flatMap(idsOf)]);
  function measure() {
    const { sql, type } = dice.pick(columns);
    const counts = ['COUNT(*)', `COUNT(${sql})`, `COUNT(DISTINCT ${sql})`].map((each) => ({
      sql: each,
      type: 'number',
    }));
    const names = type === 'number' || type === 'money' ? ['SUM', 'SUM', 'AVG', 'MIN', 'MAX'] : ['MIN', 'MAX'];
    if (type === 'flag') return dice.pick(counts);
    return dice.pick([
      ...counts,
      ...names.map((name) => ({ sql: `${name}(${sql})${type === 'text' ? ` ${TEXT_MARK}` : ''}`, type })),
    ]);
  }
  function grouping() {
    const term = anyColumn();
    if (!isDate(term) || dice.oneIn(3)) return term;
    return dice.oneIn(2) ? { sql: `YEAR(${term.sql})`, type: 'year' } : { sql: `MONTH(${term.sql})`, type: 'number' };
  }

  const isTotal = dice.oneIn(2);
  const distinct = !isTotal && dice.oneIn(3);
  const groups = isTotal ? dice.upTo(2, grouping) : [];
  const items = isTotal ? [...groups.filter(() => !dice.oneIn(5)), ...some(3, measure)] : some(3, anyColumn);
  const having = isTotal && dice.oneIn(2) && condition(() => test([...groups, measure(), measure()]), 1);
  const sortable = distinct ? items : isTotal ? [...items, ...groups, measure()] : [...items, ...columns];
  const sorts = dice.upTo(2, () => dice.pick(sortable)).filter(({ type }) => type !== 'id');
  const spelt = (term) => {
    const index = items.indexOf(term);
    return (index === -1 ? term.sql : dice.pick([term.sql, `k${index}`, index + 1])) + dice.pick(['', ' DESC']);
  };

  const clause = (word, parts, separator) => (parts.length === 0 ? [] : `${word} ${parts.join(separator)}`);
  const rest = [
    `FROM ${root.table} t0`,
    joins,
    clause('WHERE', where, ' AND '),
    clause(
      'GROUP BY',
      groups.map(({ sql }) => sql),
      ', ',
    ),
    having ? `HAVING ${having}` : [],
    clause('ORDER BY', sorts.map(spelt), ', '),
  ];
  const selecting = (terms) =>
    [`SELECT ${distinct ? 'DISTINCT ' : ''}${terms.map(({ sql }, index) => `${sql} AS k${index}`).join(', ')}`, ...rest]
      .flat()
      .join('\n');
  // The second form also selects what is sorted by, which shows the rows whose order is open.
  return { sql: selecting(items), withSorts: selecting([...items, ...sorts]), width: items.length, params };
}
