import { failureOf, rowsOf, useServers } from '../support/harness.js';

const servers = useServers();
// Each of its signs is lost by one wrong decoding or another.
const NAME = 'Zoë €5 + 100%25';
const INPUT = { table: 'contact', select: 'lastname', filter: 'lastname eq @name', params: { name: NAME } };
const JSON_TEXT = JSON.stringify(INPUT, null, 2);
const XML = `<fetch>
  <entity name="contact">
    <attribute name="lastname" />
    <filter><condition attribute="lastname" operator="eq" value="${NAME}" /></filter>
  </entity>
</fetch>
`;
const BOM = '\uFEFF';
let expected;

beforeAll(async () => {
  const [contactid] = await servers.add('contact', [{ lastname: NAME }, { lastname: 'Zoe 5 100%' }]);
  expected = [{ contactid, lastname: NAME }];
});

const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows1252 = (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1');
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n${XML}`;
const formEncoded = (text) => new URLSearchParams({ x: text }).toString().slice(2);
const send = (endpoint, body, type) =>
  servers.app.request(endpoint, { method: 'POST', body: Buffer.from(body), headers: type && { 'content-type': type } });

describe.each([
  ['JSON', 'filter', JSON_TEXT, 'application/json'],
  ['FetchXML', 'fetchxml', XML, 'application/xml'],
])('a body of %s finds the same row', (_, endpoint, text, type) => {
  test.each([
    ['when clean', text, type],
    ['with a byte-order mark', BOM + text, type],
    ['with CRLF and blank lines', `\n\n${text}\n`.replaceAll('\n', '\r\n'), type],
    ['in UTF-16', utf16(BOM + text), type],
    ['in big-endian UTF-16', utf16(BOM + text).swap16(), type],
    ['in UTF-16 with no mark', utf16(text), type],
    ['in UTF-16 labelled UTF-8', utf16(BOM + text), `${type}; charset=utf-8`],
    ['in a declared legacy encoding', windows1252(text), `${type}; charset=windows-1252`],
    ['in UTF-8 labelled as a legacy encoding', text, `${type}; charset=ISO-8859-1`],
    ['with no content type', text, undefined],
    ['labelled as text', text, 'text/plain'],
    ['labelled as a form', text, 'application/x-www-form-urlencoded'],
    ['labelled as the other kind', text, type === 'application/xml' ? 'application/json' : 'text/xml'],
    ['sent as a JSON string', JSON.stringify(text), 'application/json'],
  ])('%s', async (_, body, contentType) => {
    expect(rowsOf(await send(endpoint, body, contentType))).toEqual(expected);
  });

  test('or, in an encoding that nothing declares, says so', async () => {
    expect(failureOf(await send(endpoint, windows1252(text), type))).toMatchObject({
      status: 400,
      message: expect.stringContaining('not valid UTF-8'),
      hint: expect.stringContaining('Save it as UTF-8'),
    });
  });
});

test.each([
  ['windows-1252', windows1252(declared('windows-1252'))],
  ['ISO-8859-15', Buffer.from(declared('ISO-8859-15').replace('€', '\xa4'), 'latin1')],
  ['UTF-16', utf16(BOM + declared('utf-16'))],
  ['UTF-16, but is UTF-8', declared('utf-16')],
])('FetchXML may declare %s', async (_, body) => {
  expect(rowsOf(await send('fetchxml', body))).toEqual(expected);
});

test.each([
  ['with a byte-order mark and a declaration', `${BOM}\r\n${declared('utf-16')}`],
  ['URL-encoded once', encodeURIComponent(XML)],
  ['URL-encoded twice', encodeURIComponent(encodeURIComponent(XML))],
  ['URL-encoded with plus for space', formEncoded(XML)],
  ['URL-encoded twice with plus for space', formEncoded(formEncoded(XML))],
  ['URL-encoded, with its plus sign left alone', encodeURI(XML)],
  ['URL-encoded with a byte-order mark', encodeURIComponent(BOM + XML)],
  ['copied from a URL with its name', `?fetchXml=${encodeURIComponent(XML)}`],
])('FetchXML %s finds the same row in a query string, in JSON and as the body', async (_, fetchXml) => {
  expect(rowsOf(await servers.app.get('fetchxml', { fetchXml }))).toEqual(expected);
  expect((await servers.ok('fetchxml', { fetchXml })).value).toEqual(expected);
  expect(rowsOf(await send('fetchxml', fetchXml))).toEqual(expected);
});

test.each([
  ['params as a string', { params: JSON.stringify(INPUT.params) }],
  ['params as a string read from a file', { params: `${BOM}${JSON.stringify(INPUT.params)}\r\n` }],
  ['params as a string of a string', { params: JSON.stringify(JSON.stringify(INPUT.params)) }],
  ['a filter with line breaks', { filter: '\r\n(lastname\r\n\teq @name\n  and statecode eq 0)\r\n' }],
  ['a filter with no-break spaces', { filter: 'lastname\u00a0eq\u00a0@name' }],
  ['a pasted $filter=', { filter: '$filter=lastname eq @name' }],
  ['a pasted ?$select= and &$filter=', { select: '?$select=lastname', filter: '&$filter=lastname eq @name' }],
])('%s finds the same row', async (_, change) => {
  const input = { ...INPUT, params: JSON.stringify(INPUT.params), ...change };
  expect((await servers.ok('filter', input)).value).toEqual(expected);
  expect(rowsOf(await servers.app.get('filter', input))).toEqual(expected);
  expect(rowsOf(await send('filter', new URLSearchParams(input).toString()))).toEqual(expected);
});

test('a key named __proto__ is a key like any other', async () => {
  const body =
    '{"table":"contact","select":"lastname","filter":"lastname eq @__proto__","params":{"__proto__":"NAME"}}';
  expect(rowsOf(await send('filter', body.replace('NAME', NAME)))).toEqual(expected);
  expect(failureOf(await send('page', '{"__proto__":{"table":"contact"}}')).message).toContain(
    "no input named '__proto__'",
  );
});
