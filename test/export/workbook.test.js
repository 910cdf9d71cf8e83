import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { strFromU8, unzipSync } from 'fflate';
import { packWorkbook } from '../../shared/files/xlsx-pack.js';
import { sheetWriter } from '../../shared/files/xlsx-rows.js';
import { plainSheet } from '../../shared/shape/sheet.js';
import { pluck, times } from '../support/data.js';
import { readWorkbook } from './workbook.js';

const lineOf = (n) => `<row><c><v>${n}</v></c></row>\n`;
const textWriter = () => sheetWriter(plainSheet([{ key: 'text', type: 'string' }]));

/** A header and `count` rows, in chunks that end anywhere. */
function draftOf(count, chunkBytes) {
  const draft = Buffer.from(times(count + 1, lineOf).join(''));
  return Readable.from(
    times(Math.ceil(draft.length / chunkBytes), (n) => draft.subarray(n * chunkBytes, (n + 1) * chunkBytes)),
  );
}

describe.each([
  ['rows', { rows: 3, bytes: Infinity }, 7],
  ['bytes', { rows: 100, bytes: 2 * lineOf(1).length + 1 }, 7],
  ['bytes', { rows: 100, bytes: 3 * lineOf(1).length }, 1000],
])('a sheet that is full by its %s, %j,', (_, limits, chunkBytes) => {
  test.each([
    [0, [[0]]],
    [3, [[0, 1, 2, 3]]],
    [
      7,
      [
        [0, 1, 2, 3],
        [0, 4, 5, 6],
        [0, 7],
      ],
    ],
  ])('leaves the rest of %d rows to further sheets, each with the header', async (count, cells) => {
    const sheets = readWorkbook(
      await buffer(packWorkbook(draftOf(count, chunkBytes), { table: 'contact', lines: count }, limits)),
    );
    expect(sheets.map(({ rows }) => rows.flat())).toEqual(cells);
    expect(pluck(sheets, 'name')).toEqual(['contact', 'contact 2', 'contact 3'].slice(0, cells.length));
    expect(pluck(sheets, 'frozen')).toEqual(cells.map(() => 1));
  });
});

test('a draft that lacks rows makes no workbook', async () => {
  await expect(buffer(packWorkbook(draftOf(2, 7), { table: 'contact', lines: 3 }))).rejects.toThrow('fewer rows');
});

test('a workbook has a default style, without which pandas warns', async () => {
  const parts = unzipSync(new Uint8Array(await buffer(packWorkbook(draftOf(0, 7), { table: 'contact', lines: 0 }))));
  expect(strFromU8(parts['xl/styles.xml'])).toContain('</cellXfs><cellStyles count="1"><cellStyle name="Normal"');
});

test('any text is read back as it was, however much of it looks like an escape', async () => {
  const unit = fc.constantFrom('_x0041', '_', 'x000D', '\r', '\n', '\t', '\u0001', '\ud800', '&', '\u{1F600}');
  const texts = fc.sample(fc.string({ unit, minLength: 1 }), { seed: 19, numRuns: 500 });
  const { header, write } = await textWriter();
  const draft = Readable.from([Buffer.from(header() + write(texts.map((text) => ({ text }))))]);
  const [{ rows }] = readWorkbook(await buffer(packWorkbook(draft, { table: 'texts', lines: texts.length })));
  expect(rows.flat()).toEqual(['text', ...texts]);
});

test('what needs no escape gets none, since not every reader undoes one', async () => {
  expect((await textWriter()).write([{ text: 'a\tb_x0041\t' }])).toContain('>a\tb_x0041\t<');
});
