import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { fetchOf, instant, times } from '../support/data.js';
import { useExports } from './exports.js';

const ROWS = 20_000;
/** The apostrophe makes V8 spend two bytes on each character. */
const memoOf = (length) => '’'.padEnd(length, 'x');
const joined = (filter = '') =>
  fetchOf(
    'contact',
    `<attribute name="lastname"/>${filter}<link-entity name="account" from="accountid" to="parentcustomerid" alias="a"><attribute name="new_memo"/></link-entity>`,
  );
const named = (name) => `<filter><condition attribute="lastname" operator="eq" value="${name}"/></filter>`;

const servers = useExports({
  nodeArgs: ['--max-old-space-size=256'],
  async fill({ configure, control, add }) {
    await configure({ protection: false });
    await control('PUT', 'columns/account/new_memo', { type: 'memo' });
    const [wide, wider] = await add('account', [{ new_memo: memoOf(9_000) }, { new_memo: memoOf(60_000) }]);
    await add('contact', [
      ...times(ROWS, (n) => ({ lastname: 'wide', parentcustomerid: wide, createdon: instant(n) })),
      ...times(1_000, () => ({ lastname: 'wider', parentcustomerid: wider })),
    ]);
    await add('userquery', [{ name: 'Wider', returnedtypecode: 'contact', fetchxml: joined(named('wider')) }]);
  },
});

async function expectRows(query, count, memo) {
  let reply = await servers.app.post('export', { ...query, format: 'jsonl' });
  const { job } = reply.body;
  while (reply.status === 202) {
    await new Promise((resolve) => setTimeout(resolve, 200));
    reply = await servers.app.get('export', { job });
  }
  expect(reply.body).toMatchObject({ status: 'done', rows: count });
  const ids = [];
  for await (const line of createInterface(Readable.from((await fetch(reply.body.url)).body)))
    if (line.includes(memo)) ids.push(JSON.parse(line).contactid);
  expect([ids.length, new Set(ids).size]).toEqual([count, count]);
}

test('a view whose first page is too large is read in smaller ones', async () => {
  await expectRows({ name: 'Wider' }, 1_000, memoOf(60_000));
}, 120_000);

test('four parts whose pages are each nearly as large as a reply may be fit a 256 MB heap', async () => {
  await expectRows({ fetchXml: joined(named('wide')) }, ROWS, memoOf(9_000));
}, 180_000);
