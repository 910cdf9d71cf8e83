import { AppError } from '../errors.js';
import { checkedValues, comparerOf, sortOn, sortsAsNumber, type RowSort, type SortValues } from '../paging/ordering.js';
import type { ReadPage } from '../paging/reader.js';
import { groupingType, measureType, type Aggregation } from '../resolve/aggregate/model.js';
import type { Field } from '../resolve/fetch/model.js';
import { isText } from '../resolve/values.js';
import { digest } from '../values/digest.js';
import { textAt } from '../values/wire-row.js';
import type { Groups } from './aggregate.js';
import { withoutMarks } from './equal-text.js';
import type { FindEquals } from './tally.js';

interface Sort extends RowSort {
  readonly isMeasure: boolean;
  /** The column that the value comes from. A label has none. */
  readonly field?: Field;
}

/** The caller's sorts, then every group. */
function sortsOf({ groupings, measures, orders, rawOrder }: Aggregation): Sort[] {
  const columns = new Map<string, Omit<Sort, 'key' | 'sign'>>([
    ...groupings.map((field) => [field.key, { field, type: groupingType(field), isMeasure: false }] as const),
    ...measures.map((field) => [field.key, { field, type: measureType(field), isMeasure: true }] as const),
  ]);
  const byValue = (key: string, sign = 1): Sort => ({ type: 'text', isMeasure: false, ...columns.get(key), key, sign });
  const asShown = (sort: Sort): Sort => {
    const shown = sortOn(sort.key, sort, sort.sign < 0, rawOrder);
    return sort.isMeasure || shown.key === sort.key ? sort : { ...shown, isMeasure: false };
  };
  return [
    ...orders.map(({ key, descending }) => asShown(byValue(key, descending ? -1 : 1))),
    // Two lookups can have one name.
    ...groupings.map(({ key }) => byValue(key)).flatMap((sort) => [...new Set([asShown(sort), sort])]),
  ];
}

/**
 * Gives one spelling to text that Dataverse takes as equal, in place. It then sorts as a tie, and a group is found
 * again when the next call spells it another way.
 */
async function spellAlike(lists: (string | null)[][], sorts: readonly Sort[], findEquals: FindEquals): Promise<void> {
  for (const [index, { field, type }] of sorts.entries()) {
    if (!field || !isText(field.column) || sortsAsNumber(type)) continue;
    const equals = await findEquals(field, new Set(lists.flatMap((values) => values[index]?.toLowerCase() ?? [])));
    for (const values of equals.size === 0 ? [] : lists)
      values[index] = equals.get(values[index]?.toLowerCase() ?? '') ?? values[index] ?? null;
  }
}

/**
 * When a measure changes, its group can cross from one page to another, which the set of groups passed shows.
 * The first digest holds however Dataverse spells a group. The second is by the spelling, as in older cursors.
 */
function passedDigests(groups: readonly SortValues[], sorts: readonly Sort[]): ((end: number) => string[]) | undefined {
  if (!sorts.some(({ isMeasure }) => isMeasure)) return undefined;
  const spelt = groups.map((values) =>
    JSON.stringify(values.filter((_, index) => !sorts[index]?.isMeasure)).toLowerCase(),
  );
  const bare = spelt.map((name) => withoutMarks(name).replace(/(?<! ) +"/g, '"'));
  const uses = new Map<string, number>();
  for (const name of bare) uses.set(name, (uses.get(name) ?? 0) + 1);
  // Two groups that differ only in their accents are different to this environment.
  const names = bare.map((name, index) => (uses.get(name) === 1 ? name : spelt[index]));
  return (end) => [names, spelt].map((all) => digest(all.slice(0, end).sort()));
}

/** Pages through groups that are worked out in full for each page, since Dataverse cannot page them reliably. */
export function groupPages(aggregation: Aggregation, readGroups: () => Promise<Groups>): ReadPage {
  const sorts = sortsOf(aggregation);
  const compare = comparerOf(sorts);

  return async ({ position, size }) => {
    const after = position?.after && [...checkedValues(position.after, sorts)];
    const { rows, findEquals } = await readGroups();
    const groups = rows.map((row) => ({ row, values: sorts.map(({ key }) => textAt(row, key)) }));
    await spellAlike([...groups.map(({ values }) => values), ...(after ? [after] : [])], sorts, findEquals);
    groups.sort((a, b) => compare(a.values, b.values));
    const passedBefore = passedDigests(
      groups.map(({ values }) => values),
      sorts,
    );

    const start = after
      ? groups.findLastIndex(({ values }) => compare(values, after) <= 0) + 1
      : (position?.offset ?? 0);
    if (after && passedBefore && !passedBefore(start).includes(position.passed?.[0] ?? '')) {
      throw new AppError(
        'invalid_cursor',
        'The totals have changed since the last page, and with them the order of the groups.',
        {
          hint: 'Start again, or sort by a group instead of a measure.',
        },
      );
    }
    const page = groups.slice(start, start + size);
    const end = start + page.length;
    const next =
      end < groups.length ? { after: page.at(-1)?.values, passed: passedBefore?.(end).slice(0, 1) } : undefined;
    return { rows: page.map(({ row }) => row), count: groups.length, next };
  };
}
