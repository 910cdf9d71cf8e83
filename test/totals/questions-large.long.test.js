import { useExports } from '../export/exports.js';
import { times } from '../support/data.js';
import { queriesOf } from '../support/harness.js';

const ADDRESSES = 15_070;
const REPEATED = times(14, (n) => `p${1000 * (n + 1)}@example.com`).sort();
const HOUR_MS = 3_600_000;
/** One for each hour of nearly two years. */
const createdAt = (n) => new Date(Date.UTC(2023, 0) + n * HOUR_MS);
const EMAILS = [...times(ADDRESSES, (n) => `p${n}@example.com`), ...REPEATED];

const servers = useExports({
  async fill({ reset, add }) {
    await reset({ aggregateLimit: 4_000 });
    await add(
      'contact',
      EMAILS.map((emailaddress1, n) => ({ lastname: 'x', emailaddress1, createdon: createdAt(n).toISOString() })),
    );
  },
});
const DUPLICATES = { table: 'contact', measures: 'count', groupBy: 'emailaddress1', having: 'count gt 1' };

test('14 duplicates among 15,070 groups are one call, or one export', async () => {
  const { value, cursor } = await servers.ok('aggregate', DUPLICATES);
  expect([value.map(({ emailaddress1 }) => emailaddress1).sort(), cursor]).toEqual([REPEATED, undefined]);
  const { text } = await servers.exported(DUPLICATES);
  expect(text.match(/p\d+@example.com/g).sort()).toEqual(REPEATED);
}, 120_000);

test("Berlin's months are exact past the limit, with no scan", async () => {
  const months = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Berlin', year: 'numeric', month: '2-digit' });
  const expected = {};
  for (const month of EMAILS.map((_, n) => months.format(createdAt(n)))) expected[month] = (expected[month] ?? 0) + 1;
  const groupBy = 'year(createdon) as year, month(createdon) as month';
  const body = await servers.ok('aggregate', {
    table: 'contact',
    measures: 'count',
    groupBy,
    timeZone: 'Europe/Berlin',
    explain: true,
  });
  const found = body.value.map(({ year, month, count }) => [`${year}-${String(month).padStart(2, '0')}`, count]);
  expect(Object.fromEntries(found)).toEqual(expected);
  expect(
    queriesOf(body).filter(
      (query) => !query.includes('aggregate="true"') && query.includes('<attribute name="createdon"'),
    ),
  ).toEqual([]);
}, 120_000);
