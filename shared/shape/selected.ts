import type { Aggregation } from '../resolve/aggregate/model.js';
import type { Source } from '../resolve/fetch/model.js';
import type { NamedOutput } from '../resolve/fetch/query.js';
import type { ODataQuery } from '../resolve/odata/model.js';

/** What a query returns, in the terms of its own language. A shape has only the keys, and some writers need more. */
export type Selected =
  | { readonly kind: 'odata'; readonly query: ODataQuery }
  | {
      readonly kind: 'fetch';
      readonly root: Source;
      readonly outputs: readonly NamedOutput[];
      /** Set for a view. Its `layoutxml` is read only for a report. */
      readonly view?: { readonly layoutXml: string | null };
    }
  | { readonly kind: 'totals'; readonly root: Source; readonly aggregation: Aggregation };
