// The span of time that each date operator means. Weeks begin on Sunday; the fiscal year is the calendar's, in quarters.
import { invalidArgument } from '../errors.js';
import { parseMoment } from '../values/dates.js';
import { parseInt32 } from '../values/parse.js';

type Unit = 'minute' | 'hour' | 'day' | 'week' | 'month' | 'fiscal-period' | 'year' | 'fiscal-year';

/** In epoch milliseconds. The start is included and the end is not. */
export interface Window {
  start?: number;
  end?: number;
}

export interface DateOperator {
  values: 0 | 1 | 2;
  needsTimeOfDay?: boolean;
  window(now: number, values: string[]): Window;
}

const DAY_MS = 86_400_000;
const MS_IN: Partial<Record<Unit, number>> = { minute: 60_000, hour: 3_600_000, day: DAY_MS, week: 7 * DAY_MS };
const MONTHS_IN: Partial<Record<Unit, number>> = { month: 1, 'fiscal-period': 3, year: 12, 'fiscal-year': 12 };

function add(ms: number, count: number, unit: Unit): number {
  if (MS_IN[unit]) return ms + count * MS_IN[unit];
  const date = new Date(ms);
  const month = date.getUTCMonth() + count * MONTHS_IN[unit]!;
  const lastDay = new Date(Date.UTC(date.getUTCFullYear(), month + 1, 0)).getUTCDate();
  return date.setUTCMonth(month, Math.min(date.getUTCDate(), lastDay));
}

function startOf(ms: number, unit: Unit): number {
  const date = new Date(ms);
  if (unit === 'week') return add(startOf(ms, 'day'), -date.getUTCDay(), 'day');
  if (MS_IN[unit]) return Math.floor(ms / MS_IN[unit]) * MS_IN[unit];
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() - (date.getUTCMonth() % MONTHS_IN[unit]!));
}

function whole(ms: number, unit: Unit, offset = 0): Window {
  const start = add(startOf(ms, unit), offset, unit);
  return { start, end: add(start, 1, unit) };
}

/** The unit to which the far edge of a span is rounded. */
const grainOf = (unit: Unit): Unit => (unit === 'hour' || unit.startsWith('fiscal') ? unit : 'day');

function last(now: number, count: number, unit: Unit): Window {
  return { start: add(startOf(now, grainOf(unit)), -count, unit), end: now + 1 };
}

function next(now: number, count: number, unit: Unit): Window {
  return { start: now, end: whole(add(now, count, unit), grainOf(unit)).end };
}

export function wholeNumber(text: string | undefined, least = 0, most = Infinity): number {
  const value = parseInt32(text?.trim() ?? '');
  if (value === undefined || value < least || value > most)
    throw invalidArgument(`'${text}' is not valid for the operator.`);
  return value;
}

function day(text: string | undefined): Window {
  const moment = parseMoment(text?.trim() ?? '');
  if (!moment) throw invalidArgument(`The date-time format for '${text}' is invalid.`);
  return whole(moment.wallClock, 'day');
}

const yearStart = (year: string | undefined): number => Date.UTC(wholeNumber(year, 1753, 9998), 0);
const period = ([number, year]: string[]): Window =>
  whole(yearStart(year), 'fiscal-period', wholeNumber(number, 1, 4) - 1);

const operators: Record<string, DateOperator> = {
  yesterday: { values: 0, window: (now) => whole(now, 'day', -1) },
  today: { values: 0, window: (now) => whole(now, 'day') },
  tomorrow: { values: 0, window: (now) => whole(now, 'day', 1) },
  'last-seven-days': { values: 0, window: (now) => last(now, 7, 'day') },
  'next-seven-days': { values: 0, window: (now) => next(now, 7, 'day') },
  on: { values: 1, window: (_, [text]) => day(text) },
  'on-or-after': { values: 1, window: (_, [text]) => ({ start: day(text).start }) },
  'on-or-before': { values: 1, window: (_, [text]) => ({ end: day(text).end }) },
  'in-fiscal-year': { values: 1, window: (_, [year]) => whole(yearStart(year), 'year') },
  'in-fiscal-period-and-year': { values: 2, window: (_, values) => period(values) },
  'in-or-after-fiscal-period-and-year': { values: 2, window: (_, values) => ({ start: period(values).start }) },
  'in-or-before-fiscal-period-and-year': { values: 2, window: (_, values) => ({ end: period(values).end }) },
};

for (const unit of ['week', 'month', 'year', 'fiscal-period', 'fiscal-year'] as const) {
  for (const [word, offset] of Object.entries({ last: -1, this: 0, next: 1 })) {
    operators[`${word}-${unit}`] = { values: 0, window: (now) => whole(now, unit, offset) };
  }
}
for (const unit of ['hour', 'day', 'week', 'month', 'year', 'fiscal-period', 'fiscal-year'] as const) {
  for (const [word, span] of Object.entries({ last, next })) {
    const needsTimeOfDay = unit === 'hour';
    operators[`${word}-x-${unit}s`] = {
      values: 1,
      needsTimeOfDay,
      window: (now, [x]) => span(now, wholeNumber(x), unit),
    };
  }
}
for (const unit of ['minute', 'hour', 'day', 'week', 'month', 'year'] as const) {
  const needsTimeOfDay = unit === 'minute' || unit === 'hour';
  operators[`olderthan-x-${unit}s`] = {
    values: 1,
    needsTimeOfDay,
    window: (now, [x]) => ({ end: add(needsTimeOfDay ? now : startOf(now, 'day'), -wholeNumber(x), unit) }),
  };
}

export const DATE_OPERATORS: Readonly<Record<string, DateOperator>> = operators;
