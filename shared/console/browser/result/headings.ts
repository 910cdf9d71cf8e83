import { textIn, type Query } from '../../model/draft.js';
import { columnIn, groupOptions, keyOfTotal, measureOptions, relationshipIn } from '../../model/names.js';
import type { RowColumn } from '../../model/row-columns.js';
import { useEnvironment } from '../environment.js';
import { useLoaded } from '../use-loaded.js';

export interface Heading {
  /** The display name, or else the key. */
  readonly label: string;
  /** For a collection, the table of its rows. */
  readonly target?: string;
}

export function useHeadings(table: string | undefined, columns: readonly RowColumn[], query?: Query): Heading[] {
  const environment = useEnvironment();
  async function headingOf({ within, key }: RowColumn): Promise<Heading> {
    const tables = await environment.along(table, within);
    const own = tables[within.length];
    const totals =
      own && query && textIn(query.inputs, 'measures') ? [...measureOptions(own), ...groupOptions(own)] : [];
    const lookupOf = (at: number, name: string): string | undefined =>
      columnIn(tables[at], relationshipIn(tables[at], name)?.column)?.displayName;
    const label =
      totals.find(({ value }) => keyOfTotal(value) === key)?.label ??
      columnIn(own, key)?.displayName ??
      lookupOf(within.length, key);
    const lookups = within.map((name, at) => lookupOf(at, name) ?? name);
    return { label: [...lookups, label ?? key].join(' › '), target: relationshipIn(own, key)?.table };
  }
  const { value } = useLoaded(() => Promise.all(columns.map(headingOf)), [environment, table, columns]);
  return value ?? columns.map(({ within, key }) => ({ label: [...within, key].join('/') }));
}
