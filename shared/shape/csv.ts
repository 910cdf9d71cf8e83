import { stringify, type Options } from 'csv-stringify/sync';
import { isNumeric, stringifyExactJson } from '../values/exact-json.js';
import type { Piece } from './pieces.js';
import { keyClaimer, type Shape } from './shape.js';
import type { Row } from './shaper.js';

/** What a spreadsheet takes for the start of a formula, the full-width forms included. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
/** Excel splits on a semicolon in many regions, and some readers on a tab, so a formula can start after either. */
const NEEDS_QUOTES = /[\r\n]|[;\t] {0,100}["=+\-@\uff1d\uff0b\uff0d\uff20]/;
/** Quotes spoil a formula that runs to the end of the field. They do not touch one that ends before that. */
const FORMULA_INSIDE = /;(?=[=+\-@][^;\r\n]*[;\r\n])/g;

/** The keys that lead to each column. An expanded lookup spreads over several, and a collection stays in one. */
function pathsOf(shape: Shape): string[][] {
  return shape.flatMap((property) =>
    property.type === 'row' ? pathsOf(property.shape).map((path) => [property.key, ...path]) : [[property.key]],
  );
}

function toField(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'string') return (FORMULA.test(value) ? "'" : '') + value.replace(FORMULA_INSIDE, ";'");
  return isNumeric(value) ? value.toString() : stringifyExactJson(value);
}

/** A page as Excel expects it: a byte-order mark, a header, and CRLF. */
export function* writeCsv(shape: Shape, pieces: Iterable<Piece>): Generator<string> {
  const paths = pathsOf(shape);
  const claim = keyClaimer(shape.filter(({ type }) => type !== 'row').map(({ key }) => key));
  const header = paths.map((path) => (path.length === 1 ? path.join('') : claim(path.join('_'))));
  const toRecord = (row: Row): string[] =>
    paths.map((path) => toField(path.reduce<unknown>((value, key) => (value as Row | null)?.[key], row)));
  // Unquoted, a lone empty field would be a blank line, which readers skip.
  const options: Options = {
    record_delimiter: 'windows',
    quoted_match: NEEDS_QUOTES,
    quoted_empty: paths.length === 1,
  };
  yield stringify([header], { ...options, bom: true });
  for (const { shaped } of pieces) yield stringify(shaped.map(toRecord), options);
}
