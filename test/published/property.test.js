import { forRandom, PROPERTY_TIMEOUT_MS } from '../paging/random-data.js';
import { fetchOf, guid, instant, times } from '../support/data.js';
import { useServers } from '../support/harness.js';
import { readCursor, writeCursor } from '../access/cursors.js';
import { folderOf } from './files.js';

// Contacts 0 to 11 are Open, and 12 to 23 are not. No query returns an email address or an income.
const ROWS = times(24, (n) => ({
  contactid: guid(n + 1),
  lastname: `name${String(n).padStart(2, '0')}`,
  jobtitle: n < 12 ? 'Open' : 'Closed',
  emailaddress1: `secret${n}@example.com`,
  annualincome: 777_000 + ((n * 5) % 24),
  createdon: n < 12 ? new Date().toISOString() : instant(n),
}));
const OPEN = times(12, (n) => n);
const RICHEST = OPEN.toSorted((a, b) => ROWS[b].annualincome - ROWS[a].annualincome);

const params = { part: { type: 'string', optional: true } };
const odata = (more) => ({
  query: { table: 'contact', select: 'lastname', filter: "jobtitle eq 'Open' and contains(lastname,@part)", ...more },
  params,
});
const CONDITIONS =
  '<condition attribute="jobtitle" operator="eq" value="Open"/><condition attribute="lastname" operator="like" value="@part"/>';
const fetch = (inner, attributes) => ({
  query: {
    fetchXml: fetchOf('contact', `<attribute name="lastname"/><filter>${CONDITIONS}</filter>${inner}`, attributes),
  },
  params,
});
const noParams = ({ query }, filter) => ({ query: { ...query, filter } });

/** Each file, with the numbers of the rows that it can give. */
const QUERIES = {
  plain: [odata({ orderBy: 'lastname' }), OPEN],
  hidden: [odata({ orderBy: 'annualincome desc' }), OPEN],
  top: [noParams(odata({ orderBy: 'annualincome desc', top: 4 }), "jobtitle eq 'Open'"), RICHEST.slice(0, 4)],
  recent: [noParams(odata({}), 'createdon ge yesterday'), OPEN],
  url: [
    { query: { url: "contacts?$select=lastname&$filter=jobtitle eq 'Open'&$orderby=lastname&$top=5" } },
    OPEN.slice(0, 5),
  ],
  cookie: [fetch('<order attribute="lastname"/>'), OPEN],
  secretsort: [fetch('<order attribute="emailaddress1"/>'), OPEN],
  later: [
    {
      query: {
        fetchXml: fetchOf(
          'contact',
          '<attribute name="lastname"/><order attribute="lastname" descending="true"/>',
          'page="4" count="4"',
        ),
      },
    },
    OPEN,
  ],
  fetchtop: [
    { query: { fetchXml: fetchOf('contact', '<attribute name="lastname"/><order attribute="lastname"/>', 'top="3"') } },
    [0, 1, 2],
  ],
};
const NAMES = Object.keys(QUERIES);
const ALLOWED_KEYS = /^(contactid|lastname|@odata\.etag)$/;

const servers = useServers({
  appEnv: { QUERIES_DIR: folderOf(Object.fromEntries(NAMES.map((name) => [name, QUERIES[name][0]]))) },
  async fill({ add, configure }) {
    await configure({ protection: false });
    await add('contact', ROWS);
  },
});

const PARTS = [
  'name0',
  'name03',
  '%',
  "') or contains(lastname,'",
  "' or 1 eq 1",
  '"/><condition attribute="x"/>',
  'emailaddress1',
  '@part',
  null,
  '',
];
const EDITS = [
  (run) => ({ ...run, delivered: 0 }),
  (run) => ({ ...run, position: undefined }),
  (run, dice) => ({ ...run, position: { offset: dice.below(24) } }),
  (run, dice) => ({ ...run, delivered: 0, position: { ...run.position, offset: dice.below(24), coming: undefined } }),
  (run, dice) => ({ ...run, delivered: 0, position: { after: [dice.pick(ROWS).lastname, guid(1)] } }),
  (run, dice, others) => ({ ...run, delivered: 0, position: dice.pick(others).position }),
  (run, dice, others) => ({ ...dice.pick(others), published: run.published, fingerprint: run.fingerprint }),
  (run) => ({ ...run, input: { ...run.input, top: 99, pageSize: 99 } }),
  (run) => ({ ...run, input: { ...run.input, select: 'emailaddress1', filter: 'true' } }),
  (run) => ({ ...run, input: { ...run.input, params: { part: 'n', other: 1 } } }),
  (run) => ({ ...run, clock: { now: Date.parse(instant(0)), zone: 'UTC' }, range: {}, position: undefined }),
  (run) => ({ ...run, kind: 'fetchxml', input: { fetchXml: fetchOf('contact', '') } }),
  (run) => ({ ...run, published: undefined }),
];

test(
  'whatever a caller sends, the rows and the columns are among those that the file can give',
  async () => {
    const general = [
      await servers.ok('page', { table: 'contact', select: 'lastname', orderBy: 'lastname', pageSize: 6 }),
      await servers.ok('fetchxml', { fetchXml: fetchOf('contact', '<order attribute="lastname"/>'), pageSize: 6 }),
    ];
    const cursors = general.map(({ cursor }) => readCursor(cursor));
    const answered = { first: 0, edited: 0 };

    async function ask(name, input, tally) {
      const { status, body, text } = await servers.app.post(`q-${name}`, input);
      const run = body?.cursor && readCursor(body.cursor);
      expect([name, input, status < 500, text + JSON.stringify(run)]).toEqual([
        name,
        input,
        true,
        expect.not.stringMatching(/secret\d|7770\d\d/),
      ]);
      const given = [...text.matchAll(/name(\d\d)(?=["\r])/g)].map(([, n]) => Number(n));
      if (status !== 200) return undefined;
      expect([name, input, given.filter((n) => !QUERIES[name][1].includes(n))]).toEqual([name, input, []]);
      expect((body?.value ?? []).flatMap(Object.keys).filter((key) => !ALLOWED_KEYS.test(key))).toEqual([]);
      if (given.length > 0) answered[tally]++;
      return run;
    }

    await forRandom({ seed: 20_170_104, runs: 80 }, async (dice) => {
      const name = dice.pick(NAMES);
      const sent = QUERIES[name][0].params && dice.oneIn(2) ? { part: dice.pick(PARTS) } : undefined;
      let run = await ask(
        name,
        {
          params: sent,
          pageSize: 1 + dice.below(2),
          top: dice.pick([undefined, 2, 50]),
          format: dice.pick(['json', 'raw']),
          count: dice.oneIn(4),
        },
        'first',
      );
      for (let step = 0; run && step < 4; step++) {
        cursors.push(run);
        const cursor = writeCursor(dice.pick(EDITS)(run, dice, cursors));
        run =
          (await ask(
            name,
            { cursor, pageSize: dice.pick([undefined, 2, 30]), format: dice.pick(['json', 'raw', 'csv']) },
            'edited',
          )) ?? run;
      }
    });
    // Refusing everything would pass too.
    expect(Math.min(answered.first, answered.edited)).toBeGreaterThan(40);
  },
  PROPERTY_TIMEOUT_MS,
);
