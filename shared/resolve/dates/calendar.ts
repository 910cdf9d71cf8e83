import windowsZones from 'cldr-core/supplemental/windowsZones.json' with { type: 'json' };
import { DateTime, IANAZone } from 'luxon';
import { didYouMean } from '../../values/nearest.js';
import type { Days, Unit } from '../operators.js';

// Loaded only when a query needs a time zone. A wall-clock time is held as the epoch milliseconds that it would be in UTC.

/** In wall-clock time. The start is included, and the end is not. The present has no such time, as one can occur twice. */
export interface Span {
  readonly start?: number | 'now';
  readonly end?: number | 'now';
}

const WINDOWS_NAMES = new Map(
  windowsZones.supplemental.windowsZones.mapTimezones
    .filter(({ mapZone }) => mapZone._territory === '001')
    .map(({ mapZone }) => [mapZone._other.toLowerCase(), mapZone._type]),
);

/** Setting up a zone is slow. There are some hundreds, which bounds this. */
const CALENDARS = new Map<string, Calendar>();

const wallClock = (ms: number): DateTime => DateTime.fromMillis(ms, { zone: 'utc' });

function whole(within: DateTime, unit: Unit, steps = 0): { start: number; end: number } {
  // Microsoft documents a week as Sunday to Saturday, and luxon's begins on Monday.
  const first = unit === 'week' ? within.startOf('day').minus({ days: within.weekday % 7 }) : within.startOf(unit);
  return { start: first.plus({ [unit]: steps }).toMillis(), end: first.plus({ [unit]: steps + 1 }).toMillis() };
}

/** The days of one time zone. */
export class Calendar {
  private constructor(private readonly zone: IANAZone) {}

  /** By its IANA or Windows name, in any letter case. */
  static of(name: string): Calendar | undefined {
    const iana = WINDOWS_NAMES.get(name.toLowerCase()) ?? name;
    // Node also takes an offset, which follows no daylight saving, and abbreviations: its BST is Bangladesh.
    if (!/^([a-z][\w/+-]{3,}|utc|gmt|[cew]et)$/i.test(iana)) return undefined;
    let calendar = CALENDARS.get(iana.toLowerCase());
    if (!calendar && IANAZone.isValidZone(iana))
      CALENDARS.set(iana.toLowerCase(), (calendar = new Calendar(IANAZone.create(iana))));
    return calendar;
  }

  static nearestTo(name: string): string | undefined {
    const windowsNames = windowsZones.supplemental.windowsZones.mapTimezones.map(({ mapZone }) => mapZone._other);
    return didYouMean(name, [...Intl.supportedValuesOf('timeZone'), ...windowsNames]);
  }

  get isUtc(): boolean {
    return /^(etc\/)?(utc|gmt)$/i.test(this.zone.name);
  }

  toWallClock(instant: number): number {
    return instant + this.zone.offset(instant) * 60_000;
  }

  /** A time that occurs twice is the first, and one that the clocks skip is moved on by the gap. */
  toInstant(time: number): number {
    const readings = wallClock(time).setZone(this.zone, { keepLocalTime: true }).getPossibleOffsets();
    return Math.min(...readings.map((reading) => reading.toMillis()));
  }

  /** `at` is the present in wall-clock time, or the date that the operator is given. `given` is its X. */
  spanOf(days: Days, at: number, given: number): Span {
    const time = wallClock(at);
    switch (days.kind) {
      case 'whole':
        return whole(time, days.unit, days.steps);
      case 'from':
        return { start: whole(time, 'day').start };
      case 'until':
        return { end: whole(time, 'day').end };
      case 'next':
        return { start: 'now', end: whole(time.plus({ [days.unit]: days.count ?? given }), 'day').end };
      case 'last':
      case 'older': {
        const { start } = whole(time.minus({ [days.unit]: days.count ?? given }), 'day');
        return days.kind === 'last' ? { start, end: 'now' } : { end: start };
      }
    }
  }
}
