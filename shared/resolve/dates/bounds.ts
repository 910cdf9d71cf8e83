import type { Reject } from '../../errors.js';
import type { TableColumn } from '../../metadata/model.js';
import type { Context, Convert } from '../context.js';
import { toWholeNumber } from '../numbers.js';
import { type Days, isOfFamily, traitsOf } from '../operators.js';
import { DAY_MS, epochMs, readDate, wallClockMs, writeDate, YEARS } from './read-date.js';

// Dataverse takes "today" in the zone of its user, and nothing picks another. So under a zone, the app sends the bounds.

const DATES = { first: Date.UTC(YEARS.first, 0), end: Date.UTC(YEARS.last + 1, 0) };

/** Dates from the first, and before the second. An end that every date meets is left out. */
export type Bounds = readonly (readonly [operator: 'ge' | 'lt', value: string])[];

/** A value to compare a date column with. */
export async function dateConverter({ tables, clock }: Context, target: TableColumn): Promise<Convert> {
  const kind = await tables.dateKind(target);
  const calendar = clock.zone && kind.holds === 'instant' ? await clock.calendar() : undefined;
  return (text, reject) => {
    const date = readDate(text, reject);
    // A column with no zone takes the day and the time as they are written.
    const ms = kind.holds === 'instant' ? epochMs(date) : wallClockMs(date);
    if (!calendar || date.offset || ms < DATES.first) return writeDate(ms, kind, reject, date.fraction);
    // The first and the last day stand for "always", and stay in range in any zone.
    const instant = Math.min(Math.max(calendar.toInstant(ms), DATES.first), DATES.end - 1000);
    return writeDate(instant, kind, reject, date.fraction);
  };
}

/** The bounds of a day operator, in the run's zone or else in UTC. `value` is its date or its X. */
export async function boundsOf(
  { tables, clock }: Context,
  target: TableColumn,
  operator: string,
  value: string | undefined,
  reject: Reject,
): Promise<Bounds> {
  const [calendar, kind] = await Promise.all([clock.calendar(), tables.dateKind(target)]);
  const { takes, days } = traitsOf(operator);
  const isInstant = kind.holds === 'instant';
  const now = calendar.toWallClock(clock.now);
  const date = takes === 'date' ? readDate(value ?? '', reject) : undefined;
  const at = !date ? now : date.offset && isInstant ? calendar.toWallClock(epochMs(date)) : wallClockMs(date);
  const count = takes === 'integer' ? Number(toWholeNumber(value ?? '', reject)) : 0;
  if (count < 0) reject(`${operator} cannot take a number below 0.`);

  const { start, end } = calendar.spanOf(days as Days, at, count);
  const edges = [
    ['ge', start],
    ['lt', end],
  ] as const;
  return edges.flatMap(([comparison, edge]) => {
    if (edge === undefined) return [];
    // The present is inside a span at either end, and Dataverse keeps whole seconds.
    const present = (isInstant ? clock.now : now) + (comparison === 'lt' ? 1000 : 0);
    const exact = edge === 'now' ? present : isInstant ? calendar.toInstant(edge) : edge;
    const ms = kind.holds === 'day' ? Math.ceil(exact / DAY_MS) * DAY_MS : exact;
    const holdsForAll = comparison === 'ge' ? ms < DATES.first : ms >= DATES.end;
    return holdsForAll ? [] : [[comparison, writeDate(ms, kind, reject)] as const];
  });
}

/** The bounds that stand in for an operator under the run's zone. Absent where Dataverse is to work it out. */
export async function boundsInZone(
  context: Context,
  target: TableColumn,
  operator: string,
  value: string | undefined,
  reject: Reject,
): Promise<Bounds | undefined> {
  if (!context.clock.zone || target.column.type !== 'datetime') return undefined;
  if (isOfFamily(operator, 'fiscal'))
    context.clock.cannotFollow(
      'A fiscal period',
      reject,
      `Compare ${target.column.name} with its first and last dates`,
    );
  return traitsOf(operator).days && !context.params.isStandIn(value)
    ? boundsOf(context, target, operator, value, reject)
    : undefined;
}
