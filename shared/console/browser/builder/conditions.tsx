import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { TableReply } from '../../../contract/describe-replies.js';
import { readFilter } from '../../model/read-filter.js';
import { NEW_CONDITION, type Group, type Rule } from '../../model/rules.js';
import { writeFilter } from '../../model/write-filter.js';
import { Remove } from '../controls/remove.js';
import { optionsOf, Select } from '../controls/select.js';
import { ConditionRow, KeptRow } from './condition.js';
import { Part, Unreadable, type PartProps } from './part.js';

const JOINS = optionsOf({ and: 'All of', or: 'Any of' });

interface GroupProps {
  readonly table: TableReply;
  readonly group: Group;
  readonly onChange: (group: Group) => void;
  readonly onRemove?: () => void;
}

function GroupBox({ table, group, onChange, onRemove }: GroupProps): VNode {
  const { kind, rules } = group;
  const add = (rule: Rule): void => onChange({ kind, rules: [...rules, rule] });

  function draw(rule: Rule, index: number): VNode {
    const replace = (...others: Rule[]): void => onChange({ kind, rules: rules.toSpliced(index, 1, ...others) });
    const common = { table, onChange: replace, onRemove: () => replace() };
    if (rule.kind === 'kept') return <KeptRow source={rule.source} onRemove={common.onRemove} />;
    return rule.kind === 'condition' ? (
      <ConditionRow condition={rule} {...common} />
    ) : (
      <GroupBox group={rule} {...common} />
    );
  }

  return (
    <div
      class={onRemove ? 'list item box group' : 'list'}
      role="group"
      aria-label={kind === 'or' ? 'Any of' : 'All of'}
    >
      {rules.length + Number(Boolean(onRemove)) > 0 && (
        <div class="line">
          <Select
            label="Rows must meet"
            options={JOINS}
            value={kind}
            onPick={(join) => onChange({ kind: join as Group['kind'], rules })}
          />
          {onRemove && <Remove what="group" onRemove={onRemove} />}
        </div>
      )}
      {rules.map(draw)}
      <div class="adders">
        <button onClick={() => add(NEW_CONDITION)}>Add a condition</button>
        <button onClick={() => add({ kind: kind === 'and' ? 'or' : 'and', rules: [NEW_CONDITION] })}>
          Add a group
        </button>
      </div>
    </div>
  );
}

export function Conditions({ editor, table }: PartProps): VNode {
  const text = editor.fields.filter ?? '';
  // The text has no place for a row that is half filled in, so the rows are kept for as long as they wrote it.
  const [built, setBuilt] = useState<{ text?: string; group?: Group }>({});
  const group = built.text === text ? built.group : readFilter(text);
  function change(changed: Group): void {
    const isSame = group && writeFilter(group) === writeFilter(changed);
    const filter = isSame ? text : writeFilter(changed);
    setBuilt({ text: filter, group: changed });
    editor.edit({ filter });
  }
  return (
    <Part title="Conditions">
      {group ? <GroupBox table={table} group={group} onChange={change} /> : <Unreadable />}
    </Part>
  );
}
