// Dates are stored as the text that the Web API sends, which sorts in time order.
import { badRequest, CODES } from '../errors.js';

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(\.\d+)?(Z|[+-]\d\d:\d\d)?)?$/i;
const US_DATE = /^(\d\d?)\/(\d\d?)\/(\d{4})$/;
const EARLIEST_MS = Date.UTC(1753, 0, 1);
const LATEST_MS = Date.UTC(9999, 11, 31, 23, 59, 59);

export interface Moment {
  ms: number;
  /** The day as written, whatever the offset. */
  day: string;
  /** The time as written, whatever the offset. */
  wallClock: number;
}

export function parseMoment(text: string): Moment | undefined {
  const iso = text.replace(US_DATE, (_, month: string, day: string, year: string) =>
    [year, month.padStart(2, '0'), day.padStart(2, '0')].join('-'),
  );
  const [, day, time = '00:00', seconds = ':00', fraction = '', zone = 'Z'] = ISO.exec(iso) ?? [];
  if (!day) return undefined;
  const written = `${day}T${time}${seconds}${fraction}`;
  const ms = Date.parse(written + zone.toUpperCase());
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(ms) || !new Date(day).toISOString().startsWith(day)) return undefined;
  return { ms, day, wallClock: Date.parse(`${written}Z`) };
}

/** Whole seconds, as Dataverse keeps them. */
export function storeInstant(ms: number): string {
  if (!(ms >= EARLIEST_MS && ms < LATEST_MS + 1000)) {
    throw badRequest('DateTime is outside the range supported by CrmDateTime: 1753 to 9999.', CODES.dateOutOfRange);
  }
  return `${new Date(ms).toISOString().slice(0, 19)}Z`;
}

/** A fraction of a second gains a character, which sorts it between its two stored neighbours. */
export function comparableInstant(ms: number): string {
  return storeInstant(ms) + (ms % 1000 ? '+' : '');
}
