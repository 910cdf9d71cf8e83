import { stringify, type Options } from 'csv-stringify/sync';
import type { Input } from '../contract/inputs.js';
import { isNumeric, stringifyExactJson } from '../values/exact-json.js';
import { flatColumnsOf, type RowWriter } from './flat.js';
import type { Shape } from './shape.js';

/** What a spreadsheet takes for the start of a formula, the full-width forms included. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
/** What a reader splits on depends on its region, so a formula can start after any delimiter. */
const NEEDS_QUOTES = /[\r\n]|[,;\t] {0,100}["=+\-@\uff1d\uff0b\uff0d\uff20]/;
/** Quotes spoil a formula that runs to the end of the field. They do not touch one that ends before that. */
const FORMULA_INSIDE = /;(?=[=+\-@][^;\r\n]*[;\r\n])/g;

const DELIMITERS = { comma: ',', semicolon: ';', tab: '\t' };

/** CSV as Excel expects it: a byte-order mark, a header, and CRLF. */
export function csvWriter(shape: Shape, delimiter: Input['delimiter'] = 'comma'): RowWriter {
  const columns = flatColumnsOf(shape);
  const toField = (value: unknown): string => {
    if (value === null || value === undefined) return '';
    if (typeof value !== 'string') return isNumeric(value) ? value.toString() : stringifyExactJson(value);
    return (FORMULA.test(value) ? "'" : '') + (delimiter === 'semicolon' ? value : value.replace(FORMULA_INSIDE, ";'"));
  };
  // Unquoted, a lone empty field would be a blank line, which readers skip.
  const options: Options = {
    delimiter: DELIMITERS[delimiter],
    record_delimiter: 'windows',
    quoted_match: NEEDS_QUOTES,
    quoted_empty: columns.length === 1,
  };
  return {
    header: stringify([columns.map(({ heading }) => heading)], { ...options, bom: true }),
    write: (rows) =>
      stringify(
        rows.map((row) => columns.map(({ valueIn }) => toField(valueIn(row)))),
        options,
      ),
  };
}
