import { instant, times } from '../support/data.js';
import { failureOf, useServers } from '../support/harness.js';

// Narrow rows come first, so the first page says nothing of how heavy the parts are.
const [NARROW, WIDE] = [1_000, 24_000];
const servers = useServers({
  nodeArgs: ['--max-old-space-size=256'],
  async fill({ add, configure }) {
    await configure({ protection: false });
    const memo = '’'.padEnd(9_000, 'x');
    const [sbx_accountid] = await add('account', [{ name: 'Firm', description: memo.slice(0, 2000) }]);
    for (let start = 0; start < NARROW + WIDE; start += 1_000) {
      const row = (n) => ({ sbx_accountid, sbx_memo: start < NARROW ? null : memo, createdon: instant(start + n) });
      await add('sbx_specimen', times(1_000, row));
    }
  },
});
const MEMOS = { table: 'sbx_specimen', select: 'sbx_memo', all: true };
const fetchXml = '<fetch><entity name="sbx_specimen"><attribute name="sbx_memo"/></entity></fetch>';

test.each([
  ['page', { ...MEMOS, pageSize: 1_000 }],
  ['page', { ...MEMOS, pageSize: 4_000, format: 'csv' }],
  ['page', { ...MEMOS, format: 'xlsx' }],
  ['fetchxml', { fetchXml, pageSize: 1_000, format: 'html' }],
  ['page', { ...MEMOS, pageSize: 1_000, expand: 'sbx_AccountId($select=description)' }],
])(
  'past the reply limit, %s %j is a 413 that points to export, within a 256 MB heap',
  async (endpoint, input) => {
    expect(failureOf(await servers.app.post(endpoint, input))).toMatchObject({
      status: 413,
      hint: expect.stringContaining('/api/export with {'),
    });
    expect((await servers.app.get('health')).status).toBe(200);
  },
  120_000,
);
