import Big from 'big.js';
import { quote, type Reject } from '../errors.js';
import type { Column, Table, Tables } from '../metadata/model.js';
import { readGuid } from '../values/guid.js';
import type { Arguments } from './query-functions.js';

// Converts a caller's value by its column's type. The result is plain text that no compiler has escaped yet.

const NUMBER = /^[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})(e[+-]?\d\d?)?$/i;
// The space before an offset is a plus sign that a URL has lost.
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(\.\d{1,7})?\d*)?(?:Z|([-+ ])(\d\d):?(\d\d)?)?)?$/i;
const DATE_HINT = 'Write 2025-04-03, or 2025-04-03T14:30:00Z. A time with no offset is UTC.';
const EARLIEST_YEAR = 1753;
const INTEGER_BITS = { integer: 31, bigint: 63 };

export function rejectAmbiguousNumber(text: string, reject: Reject): void {
  if (/^[+-]?[\d.]+,[\d.,]+$/.test(text.slice(0, 100))) {
    reject(`The number ${quote(text)} is ambiguous: its comma could mark thousands or decimals.`, 'Write 1500 or 1.5.');
  }
}

export function rejectAmbiguousDate(text: string, reject: Reject): void {
  if (/^\d\d?[/.-]\d\d?[/.-]\d\d/.test(text)) {
    reject(`The date ${quote(text)} is ambiguous: either the day or the month could come first.`, DATE_HINT);
  }
}

function toBig(text: string, reject: Reject): Big {
  rejectAmbiguousNumber(text, reject);
  if (!NUMBER.test(text))
    reject(`${quote(text)} is not a number.`, 'Write digits, with a point for decimals: 1500 or 1.5.');
  return new Big(text.replace(/^\+/, ''));
}

export function toWholeNumber(text: string, reject: Reject, bits = INTEGER_BITS.integer): string {
  const amount = toBig(text.trim(), reject);
  if (!amount.round().eq(amount)) reject(`${quote(text)} is not a whole number.`, 'Leave out the decimals.');
  const bound = new Big(2).pow(bits);
  if (amount.gte(bound) || amount.lt(bound.neg()))
    reject(`${quote(text)} is outside the range of a ${bits + 1}-bit whole number.`);
  return amount.toFixed();
}

export function toGuid(text: string, reject: Reject): string {
  return (
    readGuid(text) ?? reject(`${quote(text)} is not a GUID.`, 'A GUID looks like 15c364b2-bf43-e611-80d5-00155da84802.')
  );
}

function readDate(text: string, reject: Reject): { day: string; instant: string; hasTime: boolean } {
  rejectAmbiguousDate(text, reject);
  const [, day = '', time, seconds = ':00', fraction = '', sign, hours, minutes = '00'] = ISO_DATE.exec(text) ?? [];
  const offset = sign ? `${sign === '-' ? '-' : '+'}${hours}:${minutes}` : 'Z';
  const date = new Date(`${day}T${time ?? '00:00'}${seconds}${offset}`);
  // Date reads 30 February as a day in March.
  if (Number.isNaN(date.getTime()) || !new Date(day).toISOString().startsWith(day))
    reject(`${quote(text)} is not a date.`, DATE_HINT);
  if (date.getUTCFullYear() < EARLIEST_YEAR || date.getUTCFullYear() > 9999)
    reject(`Dataverse's dates run from ${EARLIEST_YEAR} to 9999.`);
  return {
    day,
    instant: `${date.toISOString().slice(0, 19)}${fraction.replace(/\.?0*$/, '')}Z`,
    hasTime: time !== undefined,
  };
}

/** For `On` and its kin, which take a day in the user's time zone, or the day that an instant falls on. */
export function toDayOrInstant(text: string, isDateOnly: boolean, reject: Reject): string {
  const { day, instant, hasTime } = readDate(text.trim(), reject);
  return hasTime && !isDateOnly ? instant : day;
}

function toBoolean(text: string, reject: Reject): string {
  if (/^(true|yes|1)$/i.test(text)) return 'true';
  return /^(false|no|0)$/i.test(text)
    ? 'false'
    : reject(`${quote(text)} is neither true nor false.`, 'Write true or false.');
}

export function isText({ type }: Column): boolean {
  return type === 'text' || type === 'memo' || type === 'tablename';
}

export type Convert = (text: string, reject: Reject) => string;

function convert(column: Column, isDateOnly: boolean, sent: string, reject: Reject): string {
  const text = sent.trim();
  switch (column.type) {
    case 'text':
    case 'memo':
    case 'tablename':
      return sent;
    case 'integer':
    case 'bigint':
      return toWholeNumber(text, reject, INTEGER_BITS[column.type]);
    case 'choice':
    case 'choices':
      return toWholeNumber(text, (message) =>
        reject(message, `Give the number of a choice. describe lists those of ${column.name}.`),
      );
    case 'decimal':
    case 'float':
    case 'money':
      return toBig(text, reject).toFixed();
    case 'boolean':
      return toBoolean(text, reject);
    case 'guid':
    case 'lookup':
    case 'file':
      return toGuid(text, reject);
    case 'datetime':
      // A date-only column has no time zone, so it takes the day as written.
      return readDate(text, reject)[isDateOnly ? 'day' : 'instant'];
    case 'other':
      return reject(`The column ${column.name} cannot be compared.`);
  }
}

export async function converterFor(tables: Tables, table: Table, column: Column): Promise<Convert> {
  const isDateOnly = column.type === 'datetime' && (await tables.isDateOnly(table, column));
  return (text, reject) => convert(column, isDateOnly, text, reject);
}

/** Converts the values of a query function, or of the FetchXML operator that equals it. */
export async function argumentConverter(
  takes: Arguments,
  tables: Tables,
  table: Table,
  column: Column,
): Promise<Convert> {
  switch (takes) {
    case 'integer':
    case 'period':
      return toWholeNumber;
    case 'date': {
      const isDateOnly = column.type === 'datetime' && (await tables.isDateOnly(table, column));
      return (text, reject) => toDayOrInstant(text, isDateOnly, reject);
    }
    case 'guid':
      return toGuid;
    case 'none':
    case 'text':
      return (text) => text;
    case 'pair':
    case 'list':
      return converterFor(tables, table, column);
  }
}
