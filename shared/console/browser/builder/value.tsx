import type { VNode } from 'preact';
import { choiceIn, choiceOptions, isNumeric, type Column } from '../../model/names.js';
import type { Operator } from '../../model/operators.js';
import { Chips } from '../controls/chips.js';
import { Select } from '../controls/select.js';
import { LookupValue } from './lookup.js';
import type { ValueProps } from './value-props.js';

const DAY = /^\d{4}-\d\d-\d\d$/;
const LOCAL_TIME = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d)?)?$/;

/** Whether the control can show these values as they are. */
export function canShow(column: Column, { takes }: Operator, values: readonly string[]): boolean {
  if (column.choices.length > 0) return values.every((value) => choiceIn(column, value));
  const form = takes === 'day' ? DAY : takes === 'time' ? LOCAL_TIME : /./;
  return values.every((value) => form.test(value));
}

function ChoiceValue({ column, operator, values, onChange }: ValueProps): VNode {
  const options = choiceOptions(column);
  const chosen = values.map((value) => choiceIn(column, value)?.value ?? value);
  const labelOf = (value: string): string => choiceIn(column, value)?.label ?? value;
  return operator.takes === 'list' ? (
    <Chips
      label="Value"
      placeholder="Add"
      items={chosen}
      options={options.filter(({ value }) => !chosen.includes(value))}
      draw={labelOf}
      nameOf={labelOf}
      onChange={onChange}
    />
  ) : (
    <Select
      label="Value"
      placeholder="Choose…"
      options={options}
      value={chosen[0] ?? ''}
      onPick={(value) => onChange(value ? [value] : [])}
    />
  );
}

export function ValueControl(props: ValueProps): VNode {
  const { column, operator, values, onChange } = props;
  if (column.type === 'lookup') return <LookupValue {...props} />;
  if (column.choices.length > 0 || operator.takes === 'list') return <ChoiceValue {...props} />;
  const [text = ''] = values;
  const common = {
    'aria-label': 'Value',
    value: operator.takes === 'time' && DAY.test(text) ? `${text}T00:00` : text,
    onInput: ({ currentTarget: { value } }: { currentTarget: HTMLInputElement }) => onChange(value ? [value] : []),
  };
  if (operator.takes === 'day') return <input type="date" max="9999-12-31" {...common} />;
  if (operator.takes === 'time') return <input type="datetime-local" max="9999-12-31T23:59" {...common} />;
  if (operator.takes === 'count') return <input type="number" min={1} {...common} />;
  return <input type="text" autocomplete="off" placeholder={isNumeric(column) ? 'A number' : ''} {...common} />;
}
