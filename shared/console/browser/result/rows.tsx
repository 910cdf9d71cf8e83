import { LosslessNumber, stringify } from 'lossless-json';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { readGuid } from '../../../values/guid.js';
import type { Query } from '../../model/draft.js';
import { cellOf, columnsOf, type Row, type RowColumn } from '../../model/row-columns.js';
import { Named } from '../controls/combobox.js';
import { counted } from '../words.js';
import { useHeadings } from './headings.js';

/** A page can hold 5,000 rows, which would stall the browser if drawn at once. */
const ROWS_PER_DRAW = 200;

interface Props {
  readonly rows: readonly Row[];
  readonly table: string | undefined;
  readonly query?: Query;
}

export const isNumber = (value: unknown): boolean => typeof value === 'number' || value instanceof LosslessNumber;
export const textOf = (value: unknown): string => (typeof value === 'string' ? value : (stringify(value) ?? ''));
/** A choice is a number too, but is shown as its label. */
const isAmount = ({ value, label = '0' }: ReturnType<typeof cellOf>): boolean => isNumber(value) && /\d/.test(label);
const isId = (value: unknown): boolean => typeof value === 'string' && readGuid(value) === value;

function Value({ value }: { value: unknown }): VNode {
  const text = textOf(value);
  return (
    <span class={value === null ? 'null' : isId(value) ? 'guid' : 'text'} title={isId(value) ? text : undefined}>
      {text}
    </span>
  );
}

function Cell({ value, label, table }: ReturnType<typeof cellOf>): VNode {
  if (label === undefined || label === textOf(value)) return <Value value={value} />;
  return (
    <>
      <Value value={label} />
      <small>
        {table && `${table} `}
        <Value value={value} />
      </small>
    </>
  );
}

type Arranged = RowColumn & { readonly look?: 'id' | 'number' };

/** Bare ids go last, so that what people read is in view. */
function arrange(rows: readonly Row[]): Arranged[] {
  function withLook(column: RowColumn): Arranged {
    const cells = rows.map((row) => cellOf(row, column));
    if (!column.formatted && cells.some(({ value }) => isId(value))) return { ...column, look: 'id' };
    return { ...column, look: cells.some(isAmount) ? 'number' : undefined };
  }
  return columnsOf(rows)
    .map(withLook)
    .sort((a, b) => Number(a.look === 'id') - Number(b.look === 'id'));
}

/** Children get a line of their own beneath their row. As a column they would be far off to the side. */
export function Rows({ rows, table, query }: Props): VNode {
  const [drawn, setDrawn] = useState(ROWS_PER_DRAW);
  const all = useMemo(() => arrange(rows), [rows]);
  const headings = useHeadings(table, all, query);
  // Drawn again only when the rows or their headings change, and not with each key typed in the form.
  return useMemo(() => {
    const described = all.map((column, index) => ({
      ...column,
      label: '',
      ...headings[index],
    }));
    const columns = described.filter(({ isCollection }) => !isCollection);
    const drawChildren = (row: Row, column: (typeof described)[number]): VNode => {
      const children = (cellOf(row, column).value ?? []) as Row[];
      return (
        <tr class="children">
          <td colSpan={columns.length}>
            <small>{`${column.label} · ${counted(children.length, 'row')}`}</small>
            {children.length > 0 && <Rows rows={children} table={column.target} />}
          </td>
        </tr>
      );
    };
    return (
      <div class="rows">
        <table>
          <thead>
            <tr>
              {columns.map(({ label, within, key, look }) => (
                <th scope="col" class={look} title={label}>
                  <Named label={label} note={[...within, key].join('/')} />
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, drawn).map((row) => (
              <>
                <tr>
                  {columns.map((column) => (
                    <td class={column.look}>
                      <Cell {...cellOf(row, column)} />
                    </td>
                  ))}
                </tr>
                {described.filter(({ isCollection }) => isCollection).map((column) => drawChildren(row, column))}
              </>
            ))}
          </tbody>
        </table>
        {drawn < rows.length && (
          <button onClick={() => setDrawn(drawn + ROWS_PER_DRAW)}>
            {`Show more (${counted(rows.length - drawn, 'row')} left)`}
          </button>
        )}
      </div>
    );
  }, [all, drawn, JSON.stringify(headings)]);
}
