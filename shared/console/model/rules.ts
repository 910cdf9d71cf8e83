// A filter as the builder shows it.

export interface Condition {
  readonly kind: 'condition';
  /** Any lookups, then the column. */
  readonly path: readonly string[];
  /** Empty until a column is picked. */
  readonly operator: string;
  readonly values: readonly string[];
  /** Whether its values stand in quotes. */
  readonly isText: boolean;
  /** Its text as typed, until it is changed in the builder. */
  readonly source?: string;
}

/** What the builder cannot show. */
export interface Kept {
  readonly kind: 'kept';
  readonly source: string;
  /** It holds an `and` or an `or`, so beside another rule it needs brackets. */
  readonly isCompound: boolean;
}

export interface Group {
  readonly kind: 'and' | 'or';
  readonly rules: readonly Rule[];
}

export type Rule = Condition | Kept | Group;

export const NEW_CONDITION: Condition = { kind: 'condition', path: [], operator: '', values: [], isText: false };
