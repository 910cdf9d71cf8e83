import type { VNode } from 'preact';
import type { Option } from '../../model/names.js';

interface Props {
  readonly label: string;
  readonly value: string;
  readonly options: readonly (Option & { readonly disabled?: boolean })[];
  readonly onPick: (value: string) => void;
  /** Shown while the value is empty. */
  readonly placeholder?: string;
}

export const optionsOf = (labels: Readonly<Record<string, string>>): Option[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

export function Select({ label, value, options, onPick, placeholder }: Props): VNode {
  return (
    <select aria-label={label} value={value} onChange={({ currentTarget }) => onPick(currentTarget.value)}>
      {placeholder && <option value="">{placeholder}</option>}
      {options.map((each) => (
        <option value={each.value} disabled={each.disabled}>
          {each.label}
        </option>
      ))}
    </select>
  );
}
