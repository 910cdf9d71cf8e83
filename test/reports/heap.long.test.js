import { fetchOf, pluck, times } from '../support/data.js';
import { failureOf, useServers } from '../support/harness.js';

// Narrow rows come first, so the first page says nothing of how heavy the parts are.
const [NARROW, WIDE] = [4_000, 24_000];
const servers = useServers({
  nodeArgs: ['--max-old-space-size=256'],
  async fill({ add, configure, control }) {
    await configure({ protection: false });
    await control('PUT', 'columns/account/sbx_notes', { type: 'memo' });
    // One character such as this doubles the size of a string on the heap.
    const [id] = await add('account', [{ name: 'Firm', sbx_notes: '’'.padEnd(9_000, 'x') }]);
    const contact = (n) => ({
      lastname: `n${n}`,
      numberofchildren: n,
      parentcustomerid: n < NARROW ? null : { table: 'account', id },
    });
    await add('contact', times(NARROW + WIDE, contact));
  },
});
const EXPANDED = { table: 'contact', expand: 'parentcustomerid_account($select=sbx_notes)', all: true };
const link =
  '<link-entity name="account" from="accountid" to="parentcustomerid" link-type="outer"><attribute name="sbx_notes"/></link-entity>';
const JOINED = { fetchXml: fetchOf('contact', `<attribute name="lastname"/>${link}`), all: true };

test.each([
  ['page', { ...EXPANDED, pageSize: 4_000 }],
  ['page', { ...EXPANDED, pageSize: 1_000, format: 'xlsx' }],
  ['fetchxml', { ...JOINED, pageSize: 4_000, format: 'csv' }],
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

test('parts that turn out too heavy to read together still give every row once', async () => {
  const rows = NARROW + 3_000;
  const input = { ...EXPANDED, select: 'numberofchildren', filter: `numberofchildren lt ${rows}`, pageSize: 1_000 };
  const { value } = await servers.ok('page', input);
  expect(pluck(value, 'numberofchildren').sort((a, b) => a - b)).toEqual(times(rows, (n) => n));
}, 120_000);
