import { ALL_ANNOTATIONS, CRM, failure, pluck, useSandbox } from './harness.js';
import { tokenOf, trackingOn } from './tracking.js';

const ROWS = 50_001;
const sandbox = useSandbox({ SANDBOX_ROWS: ROWS });

test('skip tokens and cookies each page out every generated row', async () => {
  const byToken = pluck(await sandbox.followLinks('contacts', { $select: 'contactid' }), 'contactid');
  expect(new Set(byToken).size).toBe(ROWS);
  const byCookie = pluck(await sandbox.fetchPages('contact', '<attribute name="contactid"/>', ''), 'contactid');
  expect(byCookie.join()).toBe(byToken.join());
});

test('trap: counts stop at 5,000, and only an annotation says so', async () => {
  expect(await sandbox.ok('contacts', { $top: 1, $count: true }, ALL_ANNOTATIONS)).toMatchObject({
    '@odata.count': 5000,
    [`${CRM}totalrecordcountlimitexceeded`]: true,
  });
  expect((await sandbox.get('contacts/$count')).text).toBe('\uFEFF5000');
  expect((await sandbox.fetch('contact', '', 'count="1" returntotalrecordcount="true"'))['@odata.count']).toBe(5000);
  const snapshot = await sandbox.ok('RetrieveTotalRecordCount(EntityNames=@p)', { '@p': '["contact"]' });
  expect(snapshot.EntityRecordCountCollection).toMatchObject({ Keys: ['contact'], Values: [ROWS] });
});

test('trap: aggregates and numbered pages end at 50,000 rows', async () => {
  expect(failure(await sandbox.get('contacts', { $apply: 'aggregate($count as n)' }))).toEqual([400, '0x8004e023']);
  expect(await sandbox.fetchRows('contact', '', 'count="10" page="5000"')).toHaveLength(10);
  expect(failure(await sandbox.tryFetch('contact', '', 'count="10" page="5001"'))).toEqual([400, '0x8004430a']);
});

test('trap: groups stop at 5,000 with no sign of more', async () => {
  const inner = `<attribute name="emailaddress1" alias="email" groupby="true"/>
    <filter><condition attribute="createdon" operator="lt" value="2020-01-01"/></filter>`;
  const body = await sandbox.fetch('contact', inner, 'aggregate="true"');
  expect(body.value).toHaveLength(5000);
  expect(body).not.toHaveProperty([`${CRM}morerecords`]);
  await sandbox.configure({ opposite: ['groupsStopAtCap'] });
  expect(await sandbox.fetchRows('contact', inner, 'aggregate="true" count="1" page="5001"')).toHaveLength(1);
  await sandbox.configure({ opposite: [] });
});

test('generated contacts have nulls and ties, and span years', async () => {
  const rows = await sandbox.rows('contacts', { $top: 500 });
  expect(pluck(rows, 'annualincome')).toEqual(expect.arrayContaining([null, 20_000]));
  expect(new Set(pluck(rows, 'fullname')).size).toBeLessThan(500);
  expect(new Set(rows.map(({ createdon }) => createdon.slice(0, 4))).size).toBeGreaterThan(5);
});

test('change tracking pages out every generated row, and its count stops at 5,000', async () => {
  const { pages, rows, link } = await trackingOn(sandbox).run('contacts?$select=contactid');
  expect([pages.length, new Set(pluck(rows, 'contactid')).size]).toEqual([11, ROWS]);
  const count = async () =>
    (await sandbox.get('contacts/$count', { $deltatoken: tokenOf(link).replace(/^\d+/, 0) })).text;
  expect(await count()).toBe('\uFEFF5000');
  await sandbox.configure({ opposite: ['changeCountsStopAtCap'] });
  expect(await count()).toBe(`\uFEFF${ROWS}`);
  await sandbox.configure({ opposite: [] });
});
