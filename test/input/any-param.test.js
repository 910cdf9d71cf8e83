import fc from 'fast-check';
import { failureOf, rowsOf, useServers } from '../support/harness.js';
import { forAll, TIMEOUT_MS } from './seeds.js';

const servers = useServers();
const table = 'sbx_specimen';
const NOT_XML = /[^\t\n\r\x20-\uFFFD]/;

/** Text that means something to OData, XML, a URL, LIKE, JSON or a replacement pattern. */
const SYNTAX = [
  ...`' '' " \\ % _ [ ] [a-z] ^ & &amp; &#39; < > ]]> <!-- + # ? = , ; ( ) @ @value $& $1 %27 %25 %3C {0} null`.split(
    ' ',
  ),
  ...["' or true or '' eq '", '"/><condition', '&$top=0', '["a"]', ' ', '\t', '\r\n', '\uFEFF', '😀', 'é', 'a'],
];
const piece = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...SYNTAX) },
  { weight: 1, arbitrary: fc.string({ maxLength: 4 }) },
  { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 3 }) },
  { weight: 1, arbitrary: fc.string({ unit: 'binary-ascii', maxLength: 1 }) },
);
// Dataverse stores empty text as null, and its comparisons ignore trailing spaces.
// The sandbox's SQLite binding can hold neither a null character nor a byte-order mark at the start of a value.
const isStorable = (text) => /[^ ]/.test(text) && !text.startsWith('\uFEFF') && !text.includes('\0');
const anyText = fc
  .array(piece, { minLength: 1, maxLength: 6 })
  .map((pieces) => pieces.join(''))
  .filter(isStorable);

beforeAll(() => servers.configure({ accentSensitive: true, protection: false }));

/** What the text would be taken for after one escape too many or too few. */
function lookalikes(text) {
  const others = [
    text.replaceAll("'", "''"),
    text.replaceAll("''", "'"),
    text.replace(/[%_]|\[a-z\]/g, 'x'),
    text.replace(/[+\t\r\n]/g, ' '),
    text.replaceAll('\r\n', '\n'),
    text.replaceAll('&amp;', '&').replace(/&#39;|%27/g, "'"),
    text.trim(),
    ...text.split(','),
    'other',
  ];
  return others.filter(isStorable);
}

const fold = (text) => text.toLowerCase();
const isEqual = (held, text) => fold(held).replace(/ +$/, '') === fold(text).replace(/ +$/, '');
const holds = (held, text) => fold(held).includes(fold(text));
const begins = (held, text) => fold(held).startsWith(fold(text));

let batch = 0;
const odata = (test) => (params) =>
  servers.app.post('filter', { table, filter: `sbx_integer eq ${batch} and ${test}`, params });
const inUrl = ({ value }) =>
  servers.app.get('filter', { table, filter: `sbx_integer eq ${batch} and sbx_name eq @value`, 'params.value': value });
const fetchXml = (test) => (params) => {
  const conditions = `<condition attribute="sbx_integer" operator="eq" value="${batch}"/><condition attribute="sbx_name" ${test}`;
  const entity = `<entity name="${table}"><attribute name="sbx_name"/><filter>${conditions}</filter></entity>`;
  return servers.app.post('fetchxml', { fetchXml: `<fetch>${entity}</fetch>`, params });
};

/** Adds a row that holds the text, among its lookalikes, and asks for it in each way. */
async function expectFound(text, ways) {
  batch++;
  const names = [text, ...lookalikes(text)];
  await servers.add(
    table,
    names.map((name) => ({ sbx_name: name, sbx_integer: batch })),
  );
  for (const [ask, matches] of ways) {
    const found = rowsOf(await ask({ value: text })).map((row) => row.sbx_name);
    expect(found.sort()).toEqual(names.filter((name) => matches(name, text)).sort());
  }
}

test(
  'any text as a param finds exactly the rows that hold it, in OData',
  () =>
    forAll(anyText, (text) =>
      expectFound(text, [
        [odata('sbx_name eq @value'), isEqual],
        [inUrl, isEqual],
        [odata("sbx_name in (@value, 'absent')"), isEqual],
        [odata('contains(sbx_name, @value)'), holds],
      ]),
    ),
  TIMEOUT_MS,
);

test(
  'and in FetchXML, unless XML cannot carry it',
  () =>
    forAll(anyText, async (text) => {
      const equals = fetchXml('operator="eq" value="@value"/>');
      if (NOT_XML.test(text)) {
        const refusal = { status: 400, message: expect.stringContaining('XML cannot carry') };
        return expect(failureOf(await equals({ value: text }))).toMatchObject(refusal);
      }
      await expectFound(text, [
        [equals, isEqual],
        [fetchXml('operator="in"><value>@value</value><value>absent</value></condition>'), isEqual],
        [fetchXml('operator="begins-with" value="@value"/>'), begins],
      ]);
    }),
  TIMEOUT_MS,
);

test('half of a surrogate pair is refused', async () => {
  for (const ask of [odata('sbx_name eq @value'), fetchXml('operator="eq" value="@value"/>')])
    expect(failureOf(await ask({ value: 'a\ud83d' }))).toMatchObject({ status: 400, code: 'invalid_input' });
});
