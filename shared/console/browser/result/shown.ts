import type { RowsReply } from '../../../contract/replies.js';
import type { Query } from '../../model/draft.js';

/** What every panel is given: the query that was last run, and one of its pages. */
export interface Shown {
  readonly query: Query;
  readonly page: RowsReply;
  /** The page's own warning. */
  readonly note?: string;
}
