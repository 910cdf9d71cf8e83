import { columnCalled, type Tables } from '../metadata/model.js';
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
