import fc from 'fast-check';
import { packCursor, readCursor, writeCursor } from '../access/cursors.js';
import { useServers } from '../support/harness.js';
import { forAll, TIMEOUT_MS } from './seeds.js';

const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: 20 } });

const FILTERS = [
  "contains(fullname,'a') and not (annualincome gt 5.5 or lastname in ('a',null))",
  'Contact_Tasks/any(t: t/createdon ge 2020-01-01T00:00:00Z) or parentcustomerid_account/name ne null',
  'Microsoft.Dynamics.CRM.Between(PropertyName=\'annualincome\',PropertyValues=["1","9"]) and lastname eq firstname',
  "Microsoft.Dynamics.CRM.LastXDays(PropertyName='createdon',PropertyValue=5) or statecode eq @a",
];
const EXPANDS = [
  "Contact_Tasks($select=subject;$filter=subject ne 'a';$orderby=createdon desc;$top=2),ownerid/$ref",
  'parentcustomerid_account($select=*;$expand=contact_customer_accounts($select=fullname))',
];
const FETCHES = [
  '<fetch count="3" page="2" distinct="true"><entity name="contact"><attribute name="jobtitle" alias="j"/><order attribute="jobtitle" descending="true"/><filter type="or"><condition attribute="statecode" operator="in"><value>0</value></condition></filter></entity></fetch>',
  '<fetch returntotalrecordcount="true"><entity name="contact"><attribute name="fullname"/><link-entity name="task" from="regardingobjectid" to="contactid" alias="t" link-type="outer"><attribute name="subject"/></link-entity><order attribute="annualincome"/></entity></fetch>',
  '<fetch aggregate="true"><entity name="contact"><attribute name="annualincome" aggregate="avg" alias="a"/><attribute name="createdon" groupby="true" dategrouping="year" alias="y"/><order alias="a"/></entity></fetch>',
  '<fetch><entity name="contact"><attribute name="fullname"/><order attribute="parentcustomerid"/></entity></fetch>',
];
const ODD_WORDS = [
  'constructor',
  '__proto__',
  '0',
  '-1',
  '1e99',
  '99999999999999999999',
  '',
  '\0',
  '\ud800',
  '%',
  '@a',
];

const bytes = fc.uint8Array({ maxLength: 60 }).map((array) => Buffer.from(array));
const tokensOf = (text) => text.match(/\w+|[^]/g);

/** Random bytes rarely get past the first character, so most cases are good input with a few tokens changed. */
function damaged(samples) {
  const tokens = samples.flatMap(tokensOf);
  const words = [...new Set(tokens.filter((token) => /\w/.test(token)))];
  const edit = fc.tuple(
    fc.nat(),
    fc.oneof(fc.constantFrom(...words), fc.constantFrom(...ODD_WORDS), fc.constantFrom(...tokens), bytes.map(String)),
    fc.constantFrom('word', 'word', 'any', 'insert'),
  );
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 })).map(([sample, edits]) => {
    const parts = tokensOf(sample);
    for (const [choice, token, where] of edits) {
      const places = [...parts.keys()].filter((index) => where !== 'word' || /\w/.test(parts[index]));
      parts.splice(places[choice % places.length], where === 'insert' ? 0 : 1, token);
    }
    return parts.join('');
  });
}

/** Runs the property, and checks that its cases reached both outcomes. */
async function expectResultOr4xx(arbitrary, send) {
  const outcomes = new Set();
  await forAll(arbitrary, async (value) => {
    const { status, body } = await send(value);
    if (status === 200) expect(body.value).toBeInstanceOf(Array);
    else expect(`${status} ${body?.error?.code}: ${body?.error?.message}`).toMatch(/^4\d\d (?!undefined)/);
    outcomes.add(status === 200);
  });
  expect(outcomes.size).toBe(2);
}

const percentEncoded = (buffer) => buffer.toString('hex').replace(/../g, '%$&');
const textOrBytes = (text) => fc.oneof({ weight: 5, arbitrary: text }, { weight: 1, arbitrary: bytes });
const sendAs = (endpoint, name, others) => (value) =>
  typeof value === 'string'
    ? servers.app.post(endpoint, { ...others, [name]: value })
    : servers.app.get(endpoint, `${new URLSearchParams(others)}&${name}=${percentEncoded(value)}`);

beforeAll(() => servers.configure({ protection: false }));

test.each([
  ['filter', FILTERS, 'page', { table: 'contact', count: true, pageSize: 2 }],
  ['expand', EXPANDS, 'page', { table: 'contact', pageSize: 2 }],
  ['fetchXml', FETCHES, 'fetchxml', {}],
])(
  'anything as %s gives a result or a 4xx',
  (name, samples, endpoint, others) => expectResultOr4xx(textOrBytes(damaged(samples)), sendAs(endpoint, name, others)),
  TIMEOUT_MS,
);

test(
  'anything as a body gives a result or a 4xx',
  () => {
    const json = JSON.stringify({ fetchXml: FETCHES[3], top: 2, explain: true, params: {} });
    const encoded = fc
      .tuple(damaged([json, FETCHES[3]]), fc.constantFrom('utf8', 'utf16le', 'latin1'))
      .map(([text, encoding]) => Buffer.from(text, encoding));
    return expectResultOr4xx(textOrBytes(encoded), (body) => servers.app.request('fetchxml', { method: 'POST', body }));
  },
  TIMEOUT_MS,
);

describe('anything as a cursor gives a result or a 4xx', () => {
  let runs;
  beforeAll(async () => {
    const queries = [
      ['page', { table: 'contact', orderBy: 'annualincome desc', count: true }],
      ['page', { table: 'contact', expand: EXPANDS[0], top: 9 }],
      ['aggregate', { table: 'contact', measures: 'count', groupBy: 'jobtitle,year(createdon)', orderBy: 'count' }],
      ['savedquery', { name: 'Active Contacts' }],
      ...FETCHES.map((fetchXml) => ['fetchxml', { fetchXml }]),
    ];
    const firstPage = ([endpoint, input]) => servers.app.post(endpoint, { ...input, pageSize: 1 });
    runs = (await Promise.all(queries.map(firstPage))).map(({ body }) => readCursor(body.cursor));
  });

  const sendRun = ([kind, cursor]) => servers.app.post(kind === 'odata' ? 'page' : kind, { cursor });

  test(
    'with its bytes or its text damaged',
    () => {
      const cursor = fc.oneof(bytes, bytes.map(packCursor), damaged([writeCursor(runs[0])]), {
        weight: 4,
        arbitrary: damaged(runs.slice(0, 2).map((run) => JSON.stringify(run))).map(packCursor),
      });
      return expectResultOr4xx(cursor, sendAs('page', 'cursor', {}));
    },
    TIMEOUT_MS,
  );

  test(
    'with a position of its own making',
    () => {
      const text = fc.oneof(fc.constantFrom(...ODD_WORDS, '5.5', '2020-01-01T00:00:00Z', '<cookie/>'), fc.string());
      const number = fc.constantFrom(0, 1, 2, 5000, 50_000, 1e9, Number.MAX_SAFE_INTEGER);
      const texts = fc.array(fc.option(text), { maxLength: 3 });
      const some = (fields) => fc.record(fields, { requiredKeys: [] });
      const instant = fc.constantFrom('2020-01-01T00:00:00Z', '0000-00-00T00:00:00Z', '9999-99-99T99:99:99Z');
      const change = fc.oneof(
        ...Object.entries({
          skipToken: text,
          cookie: text,
          page: number,
          offset: number,
          after: texts,
          coming: texts,
        }).map(([name, value]) => fc.record({ [name]: value })),
      );
      const forged = fc
        .tuple(
          fc.constantFrom(...runs),
          fc.option(fc.constantFrom(...runs), { freq: 2 }),
          fc.array(change, { maxLength: 2 }),
          fc.option(some({ delivered: number, count: number, range: some({ from: instant, before: instant }) }), {
            freq: 2,
          }),
        )
        .map(([run, donor, changes, rest]) => {
          const position = Object.assign({}, (donor ?? run).position, ...changes);
          return [run.kind, writeCursor({ ...run, ...rest, position })];
        });
      return expectResultOr4xx(forged, sendRun);
    },
    TIMEOUT_MS,
  );
});
