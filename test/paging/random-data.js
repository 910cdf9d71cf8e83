// Small random data sets, and how Dataverse compares their values. Nothing here comes from the app or the sandbox.
import Big from 'big.js';
import fc from 'fast-check';

/** Few values for each type, so that ties are common. Text sorts the same by code point as by language. */
export const VALUES = {
  text: ['a', 'A', 'b', 'b c', `o'd & "<x>" 5%`, 'z', 'Z', 'ž', 'Ž', 'ω', '日本'],
  memo: ['note', 'Note', 'two\nlines'],
  integer: [-3, 0, 2, 10],
  bigint: ['-9007199254740993', '7', '9007199254740992', '9007199254740993'],
  decimal: ['-0.5', '0.0000000001', '99999999999.0000000001', '99999999999.0000000002'],
  float: [-1.5, 0.25, 1000.125],
  money: [-0.1, 0.1, 0.2, 19.99],
  boolean: [true, false],
  choices: ['1', '1,3', '2,3,4'],
  datetime: ['2019-12-31T23:59:59Z', '2020-01-01T00:00:00Z', '2020-05-17T12:00:00Z'],
  date: ['1999-12-31', '2000-01-01', '2000-02-29'],
  guid: ['ff000000-0000-0000-0000-000000000001', '00000000-0000-0000-0000-000000000002'],
};

/** Nine seconds in a row, so that ranges are cut exactly where rows lie, and two far from them. */
const CREATED = [
  ...Array.from({ length: 9 }, (_, second) => `2021-03-01T00:00:0${second}Z`),
  '2021-02-28T23:59:59Z',
  '2018-07-04T10:00:00Z',
];

const typed = (types) => Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));
const choice = (labels) => ({ type: 'choice', labels });
const lookup = (target, navigation, inverse) => ({ type: 'lookup', target, navigation, inverse });

export const TABLES = {
  account: {
    key: 'accountid',
    name: 'name',
    columns: {
      ...typed({ name: 'text', revenue: 'money', numberofemployees: 'integer' }),
      primarycontactid: lookup('contact', 'primarycontactid', 'account_primary_contact'),
      parentaccountid: lookup('account', 'parentaccountid', 'account_parent_account'),
    },
  },
  contact: {
    key: 'contactid',
    name: 'lastname',
    columns: {
      ...typed({ lastname: 'text', jobtitle: 'text', annualincome: 'money', birthdate: 'date' }),
      familystatuscode: choice({ 1: 'Single', 2: 'Married', 3: 'Divorced' }),
      parentcustomerid: lookup('account', 'parentcustomerid_account', 'contact_customer_accounts'),
    },
  },
  task: {
    key: 'activityid',
    name: 'subject',
    columns: {
      ...typed({ subject: 'text', scheduledend: 'datetime', actualdurationminutes: 'integer' }),
      regardingobjectid: lookup('contact', 'regardingobjectid_contact_task', 'Contact_Tasks'),
    },
  },
  sbx_specimen: {
    key: 'sbx_specimenid',
    name: 'sbx_name',
    columns: {
      ...typed(Object.fromEntries(Object.keys(VALUES).map((type) => [`sbx_${type === 'text' ? 'name' : type}`, type]))),
      sbx_choice: choice({ 1: 'Red', 2: 'Green', 4: 'Blue' }),
      sbx_accountid: lookup('account', 'sbx_AccountId', 'sbx_account_specimens'),
    },
  },
};
const SPECIMEN_COLUMNS = TABLES.sbx_specimen.columns;
export const INTERSECT = 'sbx_specimen_contact';

/** A table's columns as a list, its key and createdon included. */
export function columnsOf(table) {
  const { key, columns } = TABLES[table];
  const all = { [key]: { type: 'guid' }, createdon: { type: 'datetime' }, ...columns };
  return Object.entries(all).map(([name, column]) => ({ name, ...column }));
}

export function valuesOf({ type, labels, target }, data) {
  if (type === 'lookup') return data[target].map((row) => row[TABLES[target].key]);
  return labels ? Object.keys(labels).map(Number) : VALUES[type];
}

/**
 * Checks a property with dice that fast-check throws. PROPERTY_SEED and PROPERTY_RUNS widen the search.
 * A failure is not shrunk, as each try takes many requests.
 */
export function forRandom({ seed, runs }, check) {
  const property = fc.asyncProperty(fc.gen(), (generate) => {
    const below = (limit) => generate(fc.nat, limit - 1);
    const pick = (list) => list[below(list.length)];
    const upTo = (most, make) => Array.from({ length: below(most + 1) }, (_, index) => make(index));
    return check({ below, pick, upTo, oneIn: (odds) => below(odds) === 0 });
  });
  const { PROPERTY_SEED = seed, PROPERTY_RUNS = runs } = process.env;
  return fc.assert(property, {
    seed: Number(PROPERTY_SEED),
    numRuns: Number(PROPERTY_RUNS),
    unbiased: true,
    endOnFailure: true,
  });
}
export const PROPERTY_TIMEOUT_MS = process.env.PROPERTY_RUNS ? 3_600_000 : 120_000;

/** Makes a data set and loads it into an emptied sandbox. `keyOf` makes a key from a row's number. */
export async function loadRandomData(servers, dice, { keyOf, ...config } = {}) {
  // 8.2 has no multi-selects.
  const exists = ([, { type }]) => type !== 'choices' || servers.sandbox.server !== '8.2';
  TABLES.sbx_specimen.columns = Object.fromEntries(Object.entries(SPECIMEN_COLUMNS).filter(exists));
  const accentSensitive = dice.oneIn(3);
  await servers.reset({ accentSensitive, ...config });
  let made = 0;
  // The order of these as text is not their order in SQL Server.
  const newKey = () =>
    keyOf?.(++made) ??
    `${(0x10000000 + ++made * 77).toString(16)}-0000-0000-000${dice.below(2)}-00000000000${dice.below(3)}`;
  const data = { accentSensitive };
  for (const [table, { key }] of Object.entries(TABLES))
    data[table] = Array.from({ length: 2 + dice.below(table === 'account' ? 4 : 9) }, () => ({ [key]: newKey() }));

  for (const [table, { columns }] of Object.entries(TABLES)) {
    const seconds = CREATED.slice(0, dice.pick([1, 2, 9, 11]));
    for (const row of data[table]) {
      row.createdon = dice.pick(seconds);
      for (const [name, column] of Object.entries(columns))
        row[name] = dice.oneIn(5) ? null : dice.pick(valuesOf(column, data));
      // Where groups sort by a lookup's name, accents always count. That is a stated limit.
      for (const name of ['name', 'lastname']) if (row[name]) row[name] = row[name].replace(/ž/i, 'z');
    }
  }
  data[INTERSECT] = data.sbx_specimen.flatMap(({ sbx_specimenid }) =>
    data.contact.filter(() => dice.oneIn(4)).map(({ contactid }) => ({ sbx_specimenid, contactid })),
  );
  for (const table of [...Object.keys(TABLES), INTERSECT]) {
    const target = (name, id) =>
      id && TABLES[table]?.columns[name]?.target ? { table: TABLES[table].columns[name].target, id } : id;
    const rows = data[table].map((row) =>
      Object.fromEntries(Object.entries(row).map(([name, value]) => [name, target(name, value)])),
    );
    await servers.add(table, rows);
  }
  return data;
}

export const NUMBERS = ['integer', 'bigint', 'decimal', 'float', 'money', 'choice'];

/** A decimal as a whole number of its tenth place. */
export function units(number) {
  return BigInt(new Big(number).times(1e10).toFixed());
}

/** A value in a form where `===` and `<` agree with Dataverse. */
export function comparable(type, value, { accentSensitive }) {
  if ((value ?? null) === null) return null;
  if (NUMBERS.includes(type)) return units(value);
  if (type === 'text' || type === 'memo') return value.toLowerCase().replace('ž', accentSensitive ? 'ž' : 'z');
  if (type !== 'guid' && type !== 'lookup') return String(value);
  const bytes = value.replaceAll('-', '').match(/../g);
  return [10, 11, 12, 13, 14, 15, 8, 9, 7, 6, 5, 4, 3, 2, 1, 0].map((index) => bytes[index]).join('');
}

export function related(data, { target }, id) {
  return data[target].find((row) => row[TABLES[target].key] === id);
}

/** What a value sorts by: a lookup by its row's name, and a choice by its label or its number. */
export function sortValue(column, value, data, byLabel) {
  if ((value ?? null) === null) return null;
  if (column.target) return comparable('text', related(data, column, value)[TABLES[column.target].name], data);
  return column.labels && byLabel ? column.labels[value] : comparable(column.type, value, data);
}
