// One app with a 256 MB heap takes every case, so a case that it does not survive fails those after it too.
import { packCursor, writeCursor } from '../access/cursors.js';
import { times } from '../support/data.js';
import { failureOf, rowsOf, useServers } from '../support/harness.js';

const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: 2 }, nodeArgs: ['--max-old-space-size=256'] });
const MIB = 1024 * 1024;

const nested = (depth, open, inside, close) => open.repeat(depth) + inside + close.repeat(depth);
const odata = (options) => ['page', JSON.stringify({ table: 'contact', ...options })];
const fetchOf = (parts) => ['fetchxml', `<fetch><entity name="contact">${parts}</entity></fetch>`];
const cursorOf = (content) => ['page', JSON.stringify({ cursor: packCursor(content) })];
const send = ([endpoint, body]) => servers.app.request(endpoint, { method: 'POST', body });

const RUN = '{"kind":"odata","input":{"table":"contact","pageSize":1}}';
const PARENT = 'parentcustomerid_contact';
const zeros = (count) => Array(count).fill(0);

// Each row: what grows, the most that is taken, a size far past it, and the refusal.
describe.each([
  ['the body', (size) => ['page', '{"table":"contact"}'.padEnd(size)], MIB, 30 * MIB, 413, '1,048,576'],
  ['filter nesting', (size) => odata({ filter: nested(size, '(', 'true', ')') }), 100, 500_000, 400, 'limit of 100'],
  [
    'XML depth',
    (size) => fetchOf(nested(size - 2, '<filter>', '', '</filter>')),
    100,
    60_000,
    400,
    'deeper than the limit of 100',
  ],
  [
    'expand depth',
    (size) => odata({ expand: nested(size - 1, `${PARENT}($expand=`, PARENT, ')') }),
    10,
    100,
    400,
    'limit of 10.',
  ],
  ['a list in a filter', (size) => odata({ filter: `statecode in (${zeros(size)})` }), 10_000, 500_000, 400, '10,000'],
  ...[(size) => zeros(size), (size) => zeros(size).join()].map((make, asText) => [
    asText ? 'a list param as text' : 'a list param',
    (size) => odata({ filter: 'statecode in @list', params: { list: make(size) } }),
    20_000,
    500_000,
    400,
    /20,?000/,
  ]),
  ['a list of columns', (size) => odata({ select: Array(size).fill('*') }), 10_000, 200_000, 400, '10,000'],
  ['<attribute> elements', (size) => fetchOf('<attribute name="fullname"/>'.repeat(size)), 2000, 9000, 400, '2,000'],
  ['XML elements', (size) => fetchOf('<no-attrs/>'.repeat(size - 2)), 10_000, 90_000, 400, '10,000 elements'],
  ["a cursor's inflated size", (size) => cursorOf(RUN.padEnd(size)), 2 * MIB, 64 * MIB, 400, '2,097,152'],
])('%s', (_, callOf, limit, farPast, status, named) => {
  test(`may reach ${limit}`, async () => {
    expect(failureOf(await send(callOf(limit)))).toEqual({ status: 200 });
  });

  test('is refused past that, naming the limit, before any query is sent', async () => {
    for (const size of [limit + 1, farPast]) {
      const reply = await send(callOf(size));
      expect([reply.status, reply.body.error.message]).toEqual([status, expect.stringMatching(named)]);
    }
    expect(await servers.requestsFor('/contacts')).toEqual([]);
  });
});

const DEEP_JSON = nested(3000, '[', '', ']');

test.each([
  ['JSON nested deeply', ['page', `{"params":{"a":${DEEP_JSON},"@a":${DEEP_JSON}}}`], 400, 'limit of 100'],
  ['a cursor nested deeply', cursorOf(`${RUN.slice(0, -1)},"x":${nested(900_000, '[', '', ']')}}`), 400, 'cursor'],
  [
    'nesting behind a quote',
    odata({ filter: `lastname in ("${'x'.repeat(3000)}'") and ${nested(900, '(', 'true', ')')} or lastname eq ''` }),
    400,
    'limit of 100',
  ],
  ['a list behind a quote', odata({ filter: `lastname in ("'",${zeros(400_000)},"'")` }), 400, '10,000'],
  ['a run of curly quotes', odata({ filter: `true '${'’'.repeat(340_000)}'` }), 400, 'position 6'],
  ['a run of escaped quotes', odata({ filter: '\\"'.repeat(250_000) }), 400, 'position 1 '],
  ['a value longer than a URL', odata({ filter: `lastname eq '${'x'.repeat(70_000)}'` }), 413, '65,536'],
  [
    'a long param named many times',
    odata({ filter: times(5000, () => 'lastname eq @a').join(' or '), params: { a: 'x'.repeat(500_000) } }),
    413,
    '1,048,576',
  ],
  [
    'a limit passed inside a cursor',
    ['page', JSON.stringify({ cursor: writeCursor({ kind: 'odata', input: { table: 'contact', pageSize: 5001 } }) })],
    400,
    'cursor',
  ],
  ['a 16th link', fetchOf(`<link-entity name="contact" from="contactid" to="contactid"/>`.repeat(16)), 400, '15 links'],
])('%s is refused in a few words', async (_, call, status, named) => {
  const reply = await send(call);
  expect(failureOf(reply)).toMatchObject({ status, message: expect.stringContaining(named) });
  expect(reply.text.length).toBeLessThan(1000);
});

test('a row may have 1,000 columns', async () => {
  const call = fetchOf(times(1000, (index) => `<attribute name="createdon" alias="a${index}"/>`).join(''));
  expect(Object.keys(rowsOf(await send(call))[0])).toHaveLength(2001);
});

test.each([
  ['that expands', '<!DOCTYPE fetch [<!ENTITY a "contact"><!ENTITY b "&a;&a;&a;">]>'],
  ['that names a file', '<!DOCTYPE fetch [<!ENTITY a SYSTEM "no-such-file.txt">]>'],
  ['that is empty', '<?xml version="1.0"?><!DOCTYPE fetch>'],
])('a DTD %s is refused', async (_, doctype) => {
  const xml = `${doctype}<fetch><entity name="&a;"/></fetch>`;
  for (const body of [xml, encodeURIComponent(xml), Buffer.from(xml, 'utf16le')]) {
    expect(failureOf(await send(['fetchxml', body]))).toMatchObject({
      status: 400,
      code: 'invalid_fetchxml',
      message: expect.stringContaining('A DTD is not allowed'),
    });
  }
});

test('a list named many times is refused before it is multiplied out', async () => {
  const filter = times(16, () => `${`${PARENT}/`.repeat(15)}lastname in @a`).join(' or ');
  const reply = await send(odata({ filter, params: { a: times(9999, (index) => index) } }));
  expect(failureOf(reply)).toMatchObject({ status: 413, message: expect.stringContaining('limit') });
});
