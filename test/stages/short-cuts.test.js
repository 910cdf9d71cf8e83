// Each of these is a quicker way to what a library or the language gives, and has to agree with it.
import { Ajv } from 'ajv';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { composeTest } from '../../shared/contract/compose.js';
import { csvWriter } from '../../shared/files/csv.js';
import { plainSheet } from '../../shared/shape/sheet.js';
import { cutOutRows } from '../../shared/values/cut-out-rows.js';

const check = (...property) => fc.assert(fc.property(...property), { seed: 15, numRuns: 150 });

test('a composed test agrees with ajv', () => {
  const key = fc.constantFrom('a', 'b', '"\\');
  const orNull = (type) => fc.constantFrom(type, [type, 'null']);
  const { schema, value } = fc.letrec((tie) => ({
    schema: fc.oneof(
      { maxDepth: 2 },
      fc.record({ type: fc.oneof(orNull('string'), orNull('integer')) }),
      fc.record(
        { type: orNull('array'), items: tie('schema'), maxItems: fc.constant(1) },
        { requiredKeys: ['type', 'items'] },
      ),
      fc.record(
        {
          type: orNull('object'),
          properties: fc.dictionary(key, tie('schema')),
          required: fc.uniqueArray(key, { maxLength: 1 }),
          additionalProperties: fc.boolean(),
        },
        { requiredKeys: ['type', 'properties'] },
      ),
    ),
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(null, 'x', 1, 1.5),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(key, tie('value')),
    ),
  }));
  const ajv = new Ajv({ strict: false, validateSchema: false });
  const verdicts = new Set();
  check(schema, fc.array(value, { minLength: 20, maxLength: 20 }), (drawn, values) => {
    const expected = values.map((each) => ajv.compile(drawn)(each));
    const composed = composeTest(drawn, (part) => ajv.compile(part));
    expect(values.map((each) => composed(each))).toEqual(expected);
    for (const verdict of expected) verdicts.add(verdict);
  });
  expect(verdicts.size).toBe(2);
});

test('rows that are cut out of a reply parse as they would within it, and a reply cut short gives none', () => {
  const text = fc.string({ unit: fc.constantFrom('"', '\\', '{', '}', ']', ',', 'é', '"value":[{') });
  const row = fc.record({ text, value: fc.array(fc.record({ text }), { maxLength: 2 }) });
  check(text, fc.array(row, { minLength: 1 }), text, (before, value, after) => {
    const json = Buffer.from(JSON.stringify({ before, value, after }));
    const { envelope, rows } = cutOutRows(json);
    expect(JSON.stringify([JSON.parse(envelope), rows.map((row) => JSON.parse(row))])).toBe(
      JSON.stringify([{ before, value: [], after }, value]),
    );
    expect(cutOutRows(json.subarray(0, json.lastIndexOf('}],"after"')))).toBeUndefined();
  });
});

test('CSV with no formula in it is what csv-stringify writes', () => {
  const text = fc
    .string({ unit: fc.constantFrom('a', 'é', ' ', '"', ',', ';', '\t', '\r', '\n') })
    .map((end) => `x${end}`);
  const field = fc.oneof(text, fc.constantFrom(null, '', -1.5));
  const delimiters = fc.constantFrom(['comma', ','], ['semicolon', ';'], ['tab', '\t']);
  const rows = fc.array(fc.record({ a: field, 'b,;': field }));
  check(rows, fc.constantFrom(['a'], ['a', 'b,;']), delimiters, (rows, columns, [name, delimiter]) => {
    const { header, write } = csvWriter(plainSheet(columns.map((key) => ({ key, type: 'string' }))), {
      delimiter: name,
    });
    const lines = [columns, ...rows.map((row) => columns.map((key) => String(row[key] ?? '')))];
    const quoting = { quoted_match: /[\r\n]/, quoted_empty: columns.length === 1 };
    expect(header() + write(rows)).toBe(
      stringify(lines, { delimiter, bom: true, record_delimiter: 'windows', ...quoting }),
    );
  });
});
