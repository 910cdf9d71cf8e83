import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RowsReply } from '../../../contract/replies.js';
import { readGuid } from '../../../values/guid.js';
import type { Column, Option } from '../../model/names.js';
import { call } from '../api.js';
import { Chips } from '../controls/chips.js';
import { Combobox } from '../controls/combobox.js';
import { useEnvironment, type Environment } from '../environment.js';
import { useLoaded } from '../use-loaded.js';
import { pause } from '../pause.js';
import type { ValueProps } from './value-props.js';

const ROWS_PER_TABLE = 20;
const TYPING_PAUSE_MS = 200;

/** The rows that a lookup can point to, with some text in their name or with one of some ids. */
async function findRows(
  environment: Environment,
  { targets }: Column,
  wanted: string | readonly string[],
  signal: AbortSignal,
): Promise<Option[]> {
  async function findIn(target: string): Promise<Option[]> {
    const [definition] = await environment.along(target);
    if (!definition) return [];
    const { table, key, primaryName, displayName } = definition;
    const byName = typeof wanted === 'string';
    const filter = byName ? `contains(${primaryName},@wanted)` : `${key} in @wanted`;
    const inputs = {
      table,
      ...(byName && { orderBy: primaryName, top: ROWS_PER_TABLE }),
      ...(wanted !== '' && { filter, params: { wanted } }),
    };
    const { value } = await call<RowsReply>({ endpoint: 'page', inputs }, signal);
    const note = tables.length > 1 ? displayName : undefined;
    return value.map((row) => ({ value: row[key] as string, label: (row[primaryName] ?? row[key]) as string, note }));
  }
  const tables = targets.flatMap((target) => (target === 'owner' ? ['systemuser', 'team'] : target));
  const outcomes = await Promise.allSettled(tables.map(findIn));
  // One table that may not be read is no reason to hide the rows of another.
  if (outcomes[0] && outcomes.every((each) => each.status === 'rejected')) throw outcomes[0].reason;
  return outcomes.flatMap((each) => (each.status === 'fulfilled' ? each.value : []));
}

export function LookupValue({ column, operator, values, onChange }: ValueProps): VNode {
  const environment = useEnvironment();
  const [typed, setTyped] = useState<string | undefined>(undefined);
  const found = useLoaded(
    async (signal) => {
      if (typed === undefined) return [];
      const id = readGuid(typed.trim());
      if (id) return [{ value: id, label: id }];
      await pause(TYPING_PAUSE_MS, signal);
      return findRows(environment, column, typed.trim(), signal);
    },
    [column, typed],
  );
  const named = useLoaded(
    async (signal) => (values.length > 0 ? findRows(environment, column, values, signal) : []),
    [column, values.join()],
  );
  const optionOf = (value: string): Option =>
    named.value?.find((row) => row.value === readGuid(value)) ?? {
      value,
      label: named.value || named.problem ? value : '…',
    };
  const labelOf = (value: string): string => optionOf(value).label;
  const picker = {
    label: 'Value',
    placeholder: column.targets.length > 0 ? 'Find by name' : 'Paste its GUID',
    options: found.value ?? [],
    status: found.problem?.message ?? (found.value ? undefined : 'Searching…'),
    onSearch: setTyped,
  };
  return operator.takes === 'list' ? (
    <Chips {...picker} items={values} draw={labelOf} nameOf={labelOf} onChange={onChange} />
  ) : (
    <Combobox {...picker} chosen={values.map(optionOf)[0]} onPick={(id) => onChange([id])} />
  );
}
