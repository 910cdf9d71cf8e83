import type { Aggregation, Grouping, Measure } from '../resolve/aggregate/model.js';
import type { Field, Source } from '../resolve/fetch/model.js';
import type { NamedOutput } from '../resolve/fetch/query.js';
import type { ODataQuery } from '../resolve/odata/model.js';

/** An item of a select list. */
export interface Listed extends Field {
  readonly key: string;
  readonly hasAlias: boolean;
  /** Its key in Dataverse's row, which for a label is an annotation. */
  readonly wire: string;
  readonly total?: Grouping | Measure;
  /** Whether its label is an item too. */
  readonly wantsValue?: boolean;
}

/** What a query returns, in the terms of its own language. A shape has only the keys, and some writers need more. */
export type Selected = {
  /** Set where the author listed every key, labels included. The query may read more. */
  readonly listed?: readonly Listed[];
} & (
  | { readonly kind: 'odata'; readonly query: ODataQuery }
  | {
      readonly kind: 'fetch';
      readonly root: Source;
      readonly outputs: readonly NamedOutput[];
      /** Set for a view. Its `layoutxml` is read only for a report. */
      readonly view?: { readonly layoutXml: string | null };
    }
  | { readonly kind: 'totals'; readonly root: Source; readonly aggregation: Aggregation }
);
