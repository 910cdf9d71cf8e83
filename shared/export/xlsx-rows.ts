import { AppError, grouped } from '../errors.js';
import { type Column, columnCalled, type Tables } from '../metadata/model.js';
import type { Calendar } from '../resolve/dates/calendar.js';
import { DAY_MS } from '../resolve/dates/read-date.js';
import { type FlatColumn, flatColumnsOf, type RowWriter } from '../shape/flat.js';
import type { Shape } from '../shape/shape.js';
import type { Row } from '../shape/shaper.js';
import { stringifyExactJson } from '../values/exact-json.js';

// Rows as a worksheet's XML, one to a line. They have no numbers, so parts can be written side by side and cut into sheets later.

/** Places in the workbook's list of cell formats. */
export const STYLES = { heading: 1, day: 2, time: 3, lines: 4 } as const;

const MAX_CELL_LENGTH = 32_767;
const MAX_EXACT_INTEGER = 1e15;
const DAYS_BEFORE_1970 = 25_569;
/** Excel has no earlier year, and takes 1900 for a leap year. */
const FIRST_TIME = Date.UTC(1900, 2, 1);
/** Nor has it a year after 9999, which a zone east of UTC can reach. */
const END_OF_TIME = Date.UTC(10_000, 0, 1);
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\n': '&#10;' };
/** What XML cannot hold or would change, and so is written as Excel escapes it: `_x000D_`. */
const UNWRITABLE = String.raw`(?![\t\n])[\ufffe\uffff\p{Cc}\p{Cs}]`;
/** An underscore that Excel would read as the start of an escape, whose end may be the start of the next one. */
const FALSE_ESCAPE = String.raw`_(?=x[\dA-Fa-f]{4}(?:_|${UNWRITABLE}))`;
const SPECIAL = new RegExp(String.raw`[&<>\n]|${UNWRITABLE}|${FALSE_ESCAPE}`, 'gu');

function escape(sign: string): string {
  return ENTITIES[sign] ?? `_x${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;
}

function textCell(text: string, heading: string, style = text.includes('\n') ? ` s="${STYLES.lines}"` : ''): string {
  if (text.length > MAX_CELL_LENGTH) {
    throw new AppError(
      'not_supported',
      `A value of ${heading} is longer than the ${grouped(MAX_CELL_LENGTH)} characters of a cell.`,
      {
        hint: 'Leave that column out, or export as csv or jsonl.',
      },
    );
  }
  return `<c t="inlineStr"${style}><is><t xml:space="preserve">${text.replace(SPECIAL, escape)}</t></is></c>`;
}

/** Asking a zone is slow, and its offset stays the same through nearly every day. */
function wallClockOf(calendar: Calendar): (instant: number) => number {
  const offsets = new Map<number, number>();
  const offsetAt = (time: number): number => {
    if (!offsets.has(time)) offsets.set(time, calendar.toWallClock(time) - time);
    return offsets.get(time) ?? 0;
  };
  return (instant) => {
    const day = Math.floor(instant / DAY_MS) * DAY_MS;
    return offsetAt(day) === offsetAt(day + DAY_MS) ? instant + offsetAt(day) : calendar.toWallClock(instant);
  };
}

async function cellWriter(
  { heading, property }: FlatColumn,
  tables: Tables,
  calendar: Calendar,
): Promise<(value: unknown) => string> {
  const date = 'date' in property ? property.date : undefined;
  if (date) {
    const table = await tables.get(date.table);
    const { holds, hasTime } = await tables.dateKind({ table, column: columnCalled(table, date.column) as Column });
    const shift = holds === 'instant' && !calendar.isUtc ? wallClockOf(calendar) : Number;
    return (value) => {
      const time = shift(Date.parse(value as string));
      if (!(time >= FIRST_TIME && time < END_OF_TIME)) return textCell(value as string, heading);
      const style = hasTime || time % DAY_MS !== 0 ? STYLES.time : STYLES.day;
      return `<c s="${style}"><v>${time / DAY_MS + DAYS_BEFORE_1970}</v></c>`;
    };
  }
  return (value) => {
    if (typeof value === 'boolean') return `<c t="b"><v>${Number(value)}</v></c>`;
    // A number with more digits than Excel keeps goes on as text.
    if (typeof value === 'number' && Math.abs(value) < MAX_EXACT_INTEGER) return `<c><v>${value}</v></c>`;
    return textCell(typeof value === 'string' ? value : stringifyExactJson(value), heading);
  };
}

export async function sheetWriter(shape: Shape, tables: Tables, calendar: Calendar): Promise<RowWriter> {
  const columns = flatColumnsOf(shape);
  const cells = await Promise.all(
    columns.map(async (column) => {
      const write = await cellWriter(column, tables, calendar);
      return (row: Row): string => {
        const value = column.valueIn(row) ?? null;
        return value === null ? '<c/>' : write(value);
      };
    }),
  );
  const line = (xml: readonly string[]): string => `<row>${xml.join('')}</row>\n`;
  return {
    header: line(columns.map(({ heading }) => textCell(heading, heading, ` s="${STYLES.heading}"`))),
    write: (rows) => rows.map((row) => line(cells.map((cell) => cell(row)))).join(''),
  };
}
