import type { ExpandNode } from '../../parse/odata-tree.js';
import { edited, splitAt, tryParse, type Edit } from './odata-text.js';

const SELECT = /^\$?select\s*=\s*/i;

/** One item of `expand`. */
export interface Expansion {
  readonly name: string;
  readonly select: string;
  /** Its other options, as typed. */
  readonly others: readonly string[];
}

export function readExpansion(item: string): Expansion | undefined {
  const [node] = tryParse('expand', item) ?? [];
  if (!node || node.isReference) return undefined;
  const options = item.includes('(') ? splitAt(';', item.slice(item.indexOf('(') + 1, -1)) : [];
  const select = options.find((option) => SELECT.test(option));
  return {
    name: node.name,
    select: select?.replace(SELECT, '') ?? '',
    others: options.filter((option) => option !== select),
  };
}

export function writeExpansion({ name, select, others }: Expansion): string {
  const options = [...(select ? [`$select=${select}`] : []), ...others];
  return options.length === 0 ? name : `${name}(${options.join(';')})`;
}

/** To Dataverse an expansion with no `$select` means every column, and to the app only the primary name. */
export function withEveryColumn(expand: string): string {
  const editsOf = ({ name, at, select, isReference, expand: inner = [] }: ExpandNode): Edit[] => {
    if (select ?? isReference) return inner.flatMap(editsOf);
    const end = at + name.length;
    const [opening, closing] = /^\s*\((\s*;?\s*\))?/.exec(expand.slice(end)) ?? [''];
    const text = opening && !closing ? '($select=*;' : '($select=*)';
    return [{ at: end, end: end + opening.length, text }, ...inner.flatMap(editsOf)];
  };
  return edited(expand, (tryParse('expand', expand) ?? []).flatMap(editsOf));
}
