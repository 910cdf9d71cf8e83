import type { Column } from '../../metadata/model.js';
import type { XmlElement } from '../../parse/xml.js';
import type { Bounds } from '../dates/bounds.js';
import type { Field, Source } from './model.js';

export interface FetchCondition {
  readonly kind: 'condition';
  readonly column: Column;
  /** The alias of the link that the column is in, unless that is where the condition stands. */
  readonly entityname?: string;
  readonly operator: string;
  readonly values: readonly string[];
  /** Whether `%`, `_` and `[` in the values stand for themselves. Under `like`, the values are then the pieces of a pattern, and anything may stand between them. */
  readonly isLiteral?: boolean;
  /** The column to compare with, in place of a value. */
  readonly valueof?: string;
}

export interface FetchGroup {
  readonly kind: 'group';
  /** Its `type`, and any hints. */
  readonly attributes: XmlElement['attributes'];
  readonly parts: readonly FetchFilter[];
}

export type FetchFilter = FetchCondition | FetchGroup | { readonly kind: 'link'; readonly source: Source };

export function group(type: 'and' | 'or', parts: readonly FetchFilter[]): FetchGroup {
  return { kind: 'group', attributes: { type }, parts };
}

type Subject = Pick<FetchCondition, 'column' | 'entityname'>;

export function test(
  { column, entityname }: Subject,
  operator: string,
  values: readonly string[] = [],
): FetchCondition {
  return { kind: 'condition', column, entityname, operator, values };
}

/** A condition for the root's filter. */
export function conditionOn({ source, column }: Field, operator: string, ...values: string[]): FetchCondition {
  return test({ column, entityname: source.alias }, operator, values);
}

export function withinFetchBounds(subject: Subject, bounds: Bounds): FetchFilter {
  if (bounds.length === 0) return test(subject, 'not-null');
  return group(
    'and',
    bounds.map(([operator, value]) => test(subject, operator, [value])),
  );
}

/** FetchXML has no bare false, and passes over a filter that is empty. */
export function noRow(subject: Subject): FetchFilter {
  return group('and', [test(subject, 'null'), test(subject, 'not-null')]);
}
