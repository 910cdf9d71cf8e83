/** What fitting a parsed query to a call asks of the params, in either language. */
export interface ConditionParams {
  /** Whether the param is optional and has no value. */
  isLeftOut(name: string): boolean;
  /** Whether a condition that needs all of these params stays in the query. */
  keeps(names: readonly string[]): boolean;
  /** Refuses text in the query that was meant to be a param. */
  checkText(text: string): void;
  /** The column that a fixed param names. Any other param is refused. */
  columnIn(name: string): string;
}

/** The comparison that a range becomes with only its lower bound, and with only its upper. */
export const ONE_BOUND: Readonly<Partial<Record<string, readonly ['ge' | 'lt', 'le' | 'gt']>>> = {
  between: ['ge', 'le'],
  'not-between': ['lt', 'gt'],
};
