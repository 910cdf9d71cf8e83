import { columnCalled, type TableColumn, type Tables } from '../metadata/model.js';
import type { Calendar } from '../resolve/dates/calendar.js';
import { DAY_MS } from '../resolve/dates/read-date.js';
import type { Shape } from './shape.js';

/** https://learn.microsoft.com/power-apps/maker/data-platform/behavior-format-date-time-field */
const WALL_CLOCK = 'Time-zone independent: the time as it was entered. Its Z does not mean UTC, so do not convert it.';

async function isWallClock(date: { table: string; column: string }, tables: Tables): Promise<boolean> {
  const table = await tables.get(date.table);
  const column = columnCalled(table, date.column);
  return column !== undefined && (await tables.dateKind({ table, column })).holds === 'wall-clock';
}

/** Describes the dates that look like UTC and are not. That can take a request, so only a schema for people has it. */
export function withWallClocksDescribed(shape: Shape, tables: Tables): Promise<Shape> {
  return Promise.all(
    shape.map(async (property) => {
      if ('shape' in property) return { ...property, shape: await withWallClocksDescribed(property.shape, tables) };
      const isMisleading = property.date && (await isWallClock(property.date, tables));
      return isMisleading ? { ...property, description: WALL_CLOCK } : property;
    }),
  );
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

/** Reads a date column's values as the time on the wall in a zone. A day, or a time with no zone, stays as it is. */
export async function wallClockReader(
  of: TableColumn,
  tables: Tables,
  calendar: Calendar,
): Promise<(value: string) => { time: number; isDay: boolean }> {
  const { holds, hasTime } = await tables.dateKind(of);
  const shift = holds === 'instant' && !calendar.isUtc ? wallClockOf(calendar) : Number;
  return (value) => {
    const time = shift(Date.parse(value));
    return { time, isDay: !hasTime && time % DAY_MS === 0 };
  };
}
