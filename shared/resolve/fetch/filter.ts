import type { Column } from '../../metadata/model.js';
import type { XmlElement } from '../../parse/xml.js';
import type { Field, Source } from './model.js';

export interface FetchCondition {
  readonly kind: 'condition';
  readonly column: Column;
  /** The alias of the link that the column is in, unless that is where the condition stands. */
  readonly entityname?: string;
  readonly operator: string;
  readonly values: readonly string[];
  /** Whether `%`, `_` and `[` in the values stand for themselves. */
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

export function takesList(operator: string): boolean {
  return /^(not-)?(in|between|contain-values)$|-and-year$/.test(operator);
}

export function group(type: 'and' | 'or', parts: readonly FetchFilter[]): FetchGroup {
  return { kind: 'group', attributes: { type }, parts };
}

/** A condition for the root's filter. */
export function conditionOn({ source, column }: Field, operator: string, ...values: string[]): FetchCondition {
  return { kind: 'condition', column, entityname: source.alias, operator, values };
}
