// Dates as the caller sees them. A column that has no zone is never shifted.
import { parseMoment } from '../values/dates.js';
import { instantOf, isUserLocal, offsetMs, UTC } from '../values/zones.js';
import { calendarOf } from './calendar.js';
import type { DateOperator, Window } from './date-windows.js';
import type { Session } from './session.js';
import type { Field } from './source.js';

export function inUserTime(field: Field): Field {
  const isShifted = isUserLocal(field.column) && field.source.environment.config.userTimeZone !== UTC;
  return isShifted ? { ...field, sql: `user_time(${field.sql})` } : field;
}

/** Gives an operand that has no offset the caller's, unless it is to be read as UTC. */
export function inCallersZone({ column, source: { environment } }: Field, text: string): string {
  if (!isUserLocal(column) || environment.assumes('bareTimesAreUtc')) return text;
  const moment = parseMoment(text.trim());
  if (!moment || moment.hasOffset) return text;
  return new Date(instantOf(moment.wallClock, environment.config.userTimeZone)).toISOString();
}

/** The operator's window, worked out on the caller's clock and given in the column's own terms. */
export function windowFor(session: Session, { column }: Field, operator: DateOperator, values: string[]): Window {
  const zone = session.environment.config.userTimeZone;
  const offset = offsetMs(session.now, zone);
  const now = session.now + offset;
  const window = operator.window({ ...calendarOf(session.environment), now }, values);
  if (!isUserLocal(column)) return window;
  // Hours and minutes are elapsed time, and the present is one instant even in an hour that the clocks repeat.
  const instant = (edge?: number): number | undefined => {
    if (edge === undefined) return undefined;
    return operator.needsTimeOfDay || Math.abs(edge - now) <= 1 ? edge - offset : instantOf(edge, zone);
  };
  return { start: instant(window.start), end: instant(window.end) };
}
