import type { Column } from '../../model/names.js';
import type { Operator } from '../../model/operators.js';

/** What every control for a condition's value takes. */
export interface ValueProps {
  readonly column: Column;
  readonly operator: Operator;
  readonly values: readonly string[];
  readonly onChange: (values: string[]) => void;
}
