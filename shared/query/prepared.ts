import type { Input } from '../contract/inputs.js';
import type { Dataverse } from '../endpoint.js';
import type { Table } from '../metadata/model.js';
import type { Position, ReadPage } from '../paging/reader.js';
import type { Aggregation } from '../resolve/aggregate/model.js';
import type { Context } from '../resolve/context.js';
import type { Selected } from '../shape/selected.js';
import type { Shape } from '../shape/shape.js';
import type { Range } from '../totals/range.js';
import type { RowSet } from '../totals/row-set.js';

/** A query of any kind, with what preparing it takes. */
export interface Asked {
  readonly input: Input;
  readonly dataverse: Dataverse;
  readonly context: Context;
  readonly range: Range;
  /** Whether the rows go out under Dataverse's own keys. */
  readonly isNative?: boolean;
}

/** A query of any kind, resolved against metadata and ready to run. */
export interface Prepared {
  readonly table: Table;
  readonly shape: Shape;
  readonly selected: Selected;
  /** Beside those that the context has gathered. */
  readonly warnings?: readonly string[];
  readonly aggregation?: Aggregation;
  readonly read: ReadPage;
  /** The exact total, for when a page did not bring it. Changes have none. */
  readonly count?: () => Promise<number>;
  /** Its rows, or what stops them from being split. */
  readonly splittable: (() => RowSet | Promise<RowSet>) | string;
  /** Reads one of the ranges that its rows have been split into. */
  readonly readWithin?: (range: Range) => ReadPage;
  /** Paging that the query's own text asks for. */
  readonly written?: {
    readonly top?: number;
    readonly pageSize?: number;
    readonly count?: boolean;
    readonly start?: Position;
  };
  readonly isSorted?: boolean;
  /** Whether each page works out all the rows, as it does for groups. */
  readonly isReadWhole?: boolean;
  /** Whether a page's position would hold a value that the rows do not. */
  readonly sortsByUnreturned?: boolean;
  /** The keys in Dataverse's rows that tell any two apart, where the table's own key need not. Totals have their groups. */
  readonly identityKeys?: readonly string[];
  /** A view's FetchXML. */
  readonly viewText?: string;
  /** Changes when the query does although the inputs stay the same, as a view can. */
  readonly fingerprint?: string;
}
