import { keyClaimer, type Shape } from './shape.js';
import type { Row } from './shaper.js';

/** A column of a spreadsheet. */
export interface FlatColumn {
  readonly heading: string;
  readonly property: Shape[number];
  readonly valueIn: (row: Row) => unknown;
}

function flatten(shape: Shape): FlatColumn[] {
  return shape.flatMap((property): FlatColumn[] => {
    const { key } = property;
    if (property.type !== 'row') return [{ heading: key, property, valueIn: (row) => row[key] }];
    return flatten(property.shape).map((inner) => ({
      heading: `${key}_${inner.heading}`,
      property: inner.property,
      valueIn: (row) => row[key] && inner.valueIn(row[key] as Row),
    }));
  });
}

/** An expanded lookup spreads over several columns, and a collection stays in one. */
export function flatColumnsOf(shape: Shape): FlatColumn[] {
  const claim = keyClaimer(shape.filter(({ type }) => type !== 'row').map(({ key }) => key));
  return flatten(shape).map((column) =>
    shape.includes(column.property) ? column : { ...column, heading: claim(column.heading) },
  );
}

/** Writes the rows of a file, a piece at a time. */
export interface RowWriter {
  readonly header: string;
  write(rows: readonly Row[]): string;
}
