import { asRows, isRecord, requiredTextAt, type WireRow } from '../values/wire-row.js';
import { wrappedText } from './definitions.js';
import { readLabels } from './labels.js';
import type { Column, DateKind, Option, Table } from './model.js';

// What only one type of column has. Each kind is behind a cast of its own, so it is read when a query needs it.

export interface Detail<T> {
  readonly kind: string;
  readonly query: string;
  readonly read: (attribute: WireRow) => T;
}

export const INSTANTS: DateKind = { holds: 'instant', hasTime: true };

export const DATE_KINDS: Detail<DateKind> = {
  kind: 'DateTime',
  query: '$select=LogicalName,DateTimeBehavior,Format',
  read({ DateTimeBehavior, Format }) {
    const behaviour = wrappedText(DateTimeBehavior);
    if (behaviour === 'DateOnly') return { holds: 'day', hasTime: false };
    // An instant that is shown as a day is still some user's midnight.
    return behaviour === 'TimeZoneIndependent' ? { holds: 'wall-clock', hasTime: Format !== 'DateOnly' } : INSTANTS;
  },
};

function readOptions({ OptionSet, GlobalOptionSet }: WireRow): Option[] {
  const set = OptionSet ?? GlobalOptionSet;
  if (!isRecord(set)) return [];
  const options = set.Options ?? [set.FalseOption, set.TrueOption].filter(Boolean);
  return asRows(options, 'Options').map((option) => ({
    value: Number(requiredTextAt(option, 'Value')),
    labels: readLabels(option.Label),
  }));
}

export function optionsOfKind(kind: string): Detail<Option[]> {
  return { kind, query: '$select=LogicalName&$expand=OptionSet,GlobalOptionSet', read: readOptions };
}

export function detailPath(table: Table, { kind, query }: Detail<unknown>): string {
  return `${table.definition}/Attributes/Microsoft.Dynamics.CRM.${kind}AttributeMetadata?${query}`;
}

export function readDetails<T>(reply: WireRow, { read }: Detail<T>): ReadonlyMap<string, T> {
  return new Map(asRows(reply.value, '/value').map((each) => [requiredTextAt(each, 'LogicalName'), read(each)]));
}

/** These two are instants on every table, which spares the commonest date filters a request. */
export function isAlwaysInstant({ name }: Column): boolean {
  return name === 'createdon' || name === 'modifiedon';
}
