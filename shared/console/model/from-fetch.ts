// FetchXML on one table, as the fields of the builder. What has no plain counterpart there stays FetchXML.
import type { TableReply } from '../../contract/describe-replies.js';
import type { XmlElement } from '../../parse/xml.js';
import { isNegative, isOfFamily } from '../../resolve/operators.js';
import { QUERY_FUNCTIONS } from '../../resolve/query-functions.js';
import type { Fields } from './draft.js';
import { columnIn } from './names.js';
import { literalOf } from './odata-text.js';
import { isMatch, isTextType, operatorsFor } from './operators.js';
import type { Condition, Rule } from './rules.js';
import { writeFilter } from './write-filter.js';

const RENAMED: Readonly<Record<string, string>> = {
  neq: 'ne',
  null: 'eq null',
  'not-null': 'ne null',
  in: 'in',
  'not-in': 'not in',
  'begins-with': 'startswith',
  'ends-with': 'endswith',
};
/** On a column with no time, these are plain comparisons. */
const ON_DAYS: Readonly<Record<string, string>> = { on: 'eq', 'on-or-after': 'ge', 'on-or-before': 'le' };
/** By which ends of the pattern are open. */
const LIKES: Readonly<Record<string, string>> = { '%,%': 'contains', ',%': 'startswith', '%,': 'endswith' };

/** The attributes of each element that are carried over, or that change no row. `=` gives the only value allowed. */
const HARMLESS: Readonly<Record<string, RegExp>> = {
  fetch: /^(top|version|mapping|output-format|no-lock|savedqueryid|userqueryid)=|^(distinct|aggregate)=false$/,
  entity: /^name=/,
  attribute: /^name=/,
  'all-attributes': /^$/,
  order: /^(attribute|descending)=/,
  filter: /^type=(and|or)$/,
  condition: /^(attribute|operator|value|ui\w+)=/,
  value: /^ui\w+=/,
};

function isPlain({ name, attributes, children }: XmlElement): boolean {
  const harmless = HARMLESS[name];
  const pairs = Object.entries(attributes).map((pair) => pair.join('='));
  return harmless !== undefined && pairs.every((pair) => harmless.test(pair)) && children.every(isPlain);
}

function operatorOf(written: string, type: string, texts: string[]): [name: string, values: string[]] {
  const [, start, inner = '', end] = /^(%?)(.*?)(%?)$/s.exec(texts[0] ?? '') ?? [];
  if (isOfFamily(written, 'pattern'))
    return [`${isNegative(written) ? 'not ' : ''}${LIKES[[start, end].join()]}`, [inner]];
  const named = (type === 'date' ? ON_DAYS[written] : undefined) ?? RENAMED[written];
  return [named ?? QUERY_FUNCTIONS.find(({ operator }) => operator === written)?.name ?? written, texts];
}

function conditionOf({ attributes, children }: XmlElement, table: TableReply): Condition | undefined {
  const column = columnIn(table, attributes.attribute);
  // To FetchXML, these two compare otherwise than to OData.
  if (!column || column.type === 'choices' || column.type === 'tablename') return undefined;
  const written = children.length > 0 ? children.map(({ text = '' }) => text) : [attributes.value ?? ''];
  const [name, texts] = operatorOf(attributes.operator ?? '', column.type, written);
  const { takes } = operatorsFor(column.type).find((each) => each.name === name) ?? {};
  const values = takes === 'nothing' ? [] : texts.map((text) => (isMatch(name) ? (literalOf(text) ?? '') : text));
  const isCommaText = takes === 'list' && children.length === 0;
  if (!takes || isCommaText || values.some((value) => /^$|^@/.test(value))) return undefined;
  return {
    kind: 'condition',
    path: [column.name],
    operator: name,
    values: column.type === 'boolean' ? values.map((value) => ({ 0: 'false', 1: 'true' })[value] ?? value) : values,
    isText: isTextType(column.type),
  };
}

function rulesOf(nodes: readonly XmlElement[], table: TableReply): Rule[] | undefined {
  const rules = nodes.map((node): Rule | undefined => {
    if (node.name === 'condition') return conditionOf(node, table);
    const inner = rulesOf(node.children, table);
    return inner && { kind: node.attributes.type === 'or' ? 'or' : 'and', rules: inner };
  });
  return rules.every((rule) => rule !== undefined) ? rules : undefined;
}

/** Nothing, if the builder cannot say all that the document does. */
export function fieldsOfFetch(fetch: XmlElement, table: TableReply): Fields | undefined {
  const all = (wanted: string): XmlElement[] => fetch.children[0]?.children.filter(({ name }) => name === wanted) ?? [];
  const rules = isPlain(fetch) ? rulesOf(all('filter'), table) : undefined;
  if (!rules) return undefined;
  const columns = all('attribute').map(({ attributes }) => attributes.name);
  const sorts = all('order').map(
    ({ attributes: { attribute, descending = '' } }) =>
      `${attribute} ${/^(true|1)$/i.test(descending) ? 'desc' : 'asc'}`,
  );
  return {
    table: table.table,
    select: columns.length === 0 || all('all-attributes').length > 0 ? '*' : columns.join(','),
    filter: writeFilter({ kind: 'and', rules }),
    orderBy: sorts.join(','),
    ...(fetch.attributes.top && { top: fetch.attributes.top }),
  };
}
