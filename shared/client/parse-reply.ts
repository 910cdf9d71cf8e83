import { invalidReply } from '../errors.js';
import { cutOutRows } from '../values/cut-out-rows.js';
import { parseExactJson } from '../values/exact-json.js';
import { asRow, type WireRow } from '../values/wire-row.js';

const LARGE_REPLY_BYTES = 8 * 1024 * 1024;

/** Older servers write a linked column's `.` and `@` as escapes. Only a key has a colon after an unescaped quote. */
function withPlainKeys(json: string): string {
  if (!json.includes('_x002e_')) return json;
  return json.replace(/"[\w.@]+":/g, (key) => key.replaceAll('_x002e_', '.').replaceAll('_x0040_', '@'));
}

export function parseBody(body: Buffer, hasLinks = false): WireRow {
  const hasByteOrderMark = body[0] === 0xef;
  const text = body.toString('utf8', hasByteOrderMark ? 3 : 0);
  let parsed: unknown;
  try {
    parsed = parseExactJson(hasLinks ? withPlainKeys(text) : text);
  } catch {
    throw invalidReply('it is not JSON');
  }
  return asRow(parsed, 'the body');
}

/**
 * Parses the reply to a query, and a large one a row at a time. One character such as `’` doubles the size of a string,
 * so the text of the largest reply, its copy with exact numbers and its rows would not fit the heap together.
 */
export function parseRows(body: Buffer, hasLinks: boolean): WireRow {
  const cut = body.length > LARGE_REPLY_BYTES ? cutOutRows(body) : undefined;
  if (!cut) return parseBody(body, hasLinks);
  return { ...parseBody(cut.envelope), value: cut.rows.map((row) => parseBody(row, hasLinks)) };
}
