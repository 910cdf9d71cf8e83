import { quote, type Reject } from '../errors.js';
import type { Column, Option } from '../metadata/model.js';

const MAX_LISTED = 30;

const plain = (label: string): string => label.trim().normalize().toLowerCase();

export function listOptions(options: readonly Option[]): string {
  const listed = options.slice(0, MAX_LISTED).map(({ value, labels: [label = ''] }) => `${quote(label)} (${value})`);
  return (
    listed.join(', ') + (options.length > MAX_LISTED ? `, and ${options.length - MAX_LISTED} more in describe` : '')
  );
}

/** The number of the option with this label: in the user's language, or else in any. */
export function optionLabelled(column: Column, options: readonly Option[], label: string, reject: Reject): number {
  const wanted = plain(label);
  const own = options.filter(({ labels }) => plain(labels[0] ?? '') === wanted);
  const [found, ...others] = own.length > 0 ? own : options.filter(({ labels }) => labels.map(plain).includes(wanted));
  if (!found) {
    const unlabelled = column.type === 'boolean' ? 'true, false' : 'a number';
    return reject(
      `${quote(label)} is not ${unlabelled} or a label of ${column.name}.`,
      `Its options are: ${listOptions(options)}.`,
    );
  }
  if (others.length === 0) return found.value;
  return reject(
    `${others.length + 1} options of ${column.name} have the label ${quote(label)}.`,
    `Give the number of one: ${listOptions([found, ...others])}.`,
  );
}
