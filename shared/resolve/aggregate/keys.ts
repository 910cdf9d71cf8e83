import { quote } from '../../errors.js';
import type { ColumnNode } from '../../parse/odata-tree.js';
import { oneOfThese } from '../../values/nearest.js';
import { columnNamed } from '../names.js';
import { rejectAt, type Scope } from '../odata/scope.js';

const ROWS_HINT = 'To choose the rows that are totalled, use filter, or in $apply a leading filter(...)/.';

interface Keyed {
  readonly key: string;
}

/** The measure or group with this key, in any letter case. A path stands for its key: `a/b` for `a_b`. */
export function keyedAs<Total extends Keyed>(totals: readonly Total[], name: string): Total | undefined {
  const wanted = name.replaceAll('/', '_');
  return (
    totals.find(({ key }) => key === wanted) ?? totals.find(({ key }) => key.toLowerCase() === wanted.toLowerCase())
  );
}

/** The measure or group that a sort or a condition on totals names. */
export function findTotal<Total extends Keyed>(scope: Scope, totals: readonly Total[], node: ColumnNode): Total {
  const reject = rejectAt(scope, node);
  const name =
    node.kind === 'path'
      ? node.segments.join('/')
      : String(scope.params.read(node.name, 'column', reject) ?? `@${node.name}`);
  const keys = totals.map(({ key }) => key);
  const column = columnNamed(scope.table, name);
  const forRows = column && scope.input !== 'orderBy' ? ` ${ROWS_HINT}` : '';
  return (
    keyedAs(totals, name) ??
    totals.find(({ key }) => key === column?.name) ??
    reject(`No measure or group is named ${quote(name)}.`, oneOfThese(name, keys) + forRows)
  );
}
