import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { cellOf, columnsOf, groupKeysOf, type Row, type RowColumn } from '../../model/row-columns.js';
import { Select } from '../controls/select.js';
import { useHeadings } from './headings.js';
import { isNumber, textOf } from './rows.js';
import type { Shown } from './shown.js';

const MAX_BARS = 30;

function wordsIn(row: Row, column: RowColumn): string {
  const { value, label } = cellOf(row, column);
  return label ?? (value === null ? '(empty)' : textOf(value));
}

/** Dataverse formats a year as any other number: 2,025. */
function nameIn(row: Row, group: RowColumn): string {
  const [words, digits] = [wordsIn(row, group), textOf(row[group.key])];
  return words.replace(/[,.\s]/g, '') === digits ? digits : words;
}

/** A bar for each group of a total. Nothing, for any other query. */
export function Chart({ query, page }: Shown): VNode | null {
  const groupKeys = useMemo(() => groupKeysOf(query), [query]);
  const all = useMemo(() => (groupKeys.length > 0 ? columnsOf(page.value) : []), [page]);
  const headings = useHeadings(page.table, all, query);
  const [picked, setPicked] = useState('');
  const rows = page.value.slice(0, MAX_BARS);
  const columns = all.map((column, index) => ({ ...column, value: column.key, label: headings[index]?.label ?? '' }));
  const groups = columns.filter(({ key }) => groupKeys.some((each) => each.toLowerCase() === key.toLowerCase()));
  const measures = columns.filter((each) => !groups.includes(each) && rows.some((row) => isNumber(row[each.key])));
  const measure = measures.find(({ key }) => key === picked) ?? measures.at(-1);
  if (!measure) return null;

  const amounts = rows.map((row) => Number(textOf(row[measure.key])) || 0);
  const [least, most] = [Math.min(0, ...amounts), Math.max(0, ...amounts)];
  const share = (amount: number): string => `${(100 * amount) / (most - least || 1)}%`;
  const isCut = page.value.length > MAX_BARS || page.cursor !== undefined;
  return (
    <figure>
      <figcaption>
        {measures.length > 1 ? (
          <Select label="Total to chart" options={measures} value={measure.key} onPick={setPicked} />
        ) : (
          measure.label
        )}
        {` by ${groups.map(({ label }) => label).join(', ')}`}
        {isCut && <small> The first {rows.length} groups of this page.</small>}
      </figcaption>
      <ul>
        {rows.map((row, index) => {
          const amount = amounts[index] ?? 0;
          const style = { marginLeft: share(Math.min(0, amount) - least), width: share(Math.abs(amount)) };
          return (
            <li>
              <span>{groups.map((group) => nameIn(row, group)).join(' · ')}</span>
              <div>
                <div style={style} />
              </div>
              <span class="number">{wordsIn(row, measure)}</span>
            </li>
          );
        })}
      </ul>
    </figure>
  );
}
