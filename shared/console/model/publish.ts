import type { Param, QueryFileContent } from '../../published/format.js';
import { traitsOf } from '../../resolve/operators.js';
import { queryFunctionNamed } from '../../resolve/query-functions.js';
import { without, type Query } from './draft.js';
import { choiceIn, isNumeric, type Column } from './names.js';
import { isTextType, operatorsFor } from './operators.js';
import { Problem } from './problem.js';
import { typedValue } from './slot.js';
import { paramsIn, withParams, type Value } from './values.js';

/** What a value can become in the file. */
export const USES = {
  default: 'Param, this by default',
  required: 'Required param',
  optional: 'Optional param',
  fixed: 'Fixed',
} as const;

export interface Chosen {
  readonly value: Value;
  readonly column?: Column;
  readonly name: string;
  readonly use: keyof typeof USES;
}

const isCount = ({ operator }: Value): boolean =>
  (queryFunctionNamed(operator) ?? traitsOf(operator)).takes === 'integer';

/** Such as "Birthday is on or after". */
export function wordsFor({ value, column }: Pick<Chosen, 'value' | 'column'>): string {
  const spelling = (name: string): string => name.replace(/\W/g, '').toLowerCase();
  const known = operatorsFor(column?.type ?? '').find(({ name }) => spelling(name) === spelling(value.operator));
  const words = [column?.displayName ?? value.path.join('/'), known?.label ?? value.operator];
  return [...words, ...(known?.unit ? [`(${known.unit})`] : [])].join(' ');
}

function typeOf({ value, column }: Chosen): Param['type'] {
  if (Array.isArray(value.value) || /^(not.)?in$/.test(value.operator)) return 'array';
  if (isCount(value)) return 'integer';
  const typed = column && !isTextType(column.type) ? typedValue(String(value.value)) : value.value;
  if (column && isNumeric(column)) return column.type.includes('int') ? 'integer' : 'number';
  if (typeof typed === 'number') return column?.type === 'choice' ? 'integer' : 'number';
  return typeof typed === 'boolean' ? 'boolean' : 'string';
}

function paramOf(chosen: Chosen): Param {
  const { value, column, use } = chosen;
  const type = typeOf(chosen);
  const choices = column?.type.startsWith('choice') ? column.choices : [];
  const legend = choices.map((each) => `${each.value} ${each.label}`).join(', ');
  const form = column?.type.startsWith('date') && !isCount(value) ? 'a date such as 2025-04-03' : legend;
  const isOption = column && type === 'integer' && choices.length > 0 && choiceIn(column, String(value.value));
  const given = type === 'string' || type === 'array' ? value.value : typedValue(String(value.value));
  return {
    type,
    description: `${wordsFor(chosen)}${form && `: ${form}`}.`,
    ...(isOption && { enum: choices.map((each) => each.value) }),
    ...(use === 'default' && value.value !== '' && { default: given }),
    ...(use === 'optional' && { optional: true }),
  };
}

function checkNames(names: readonly string[]): void {
  const bad = names.find((name) => !/^[A-Za-z]\w*$/.test(name));
  if (bad !== undefined)
    throw new Problem(`'${bad}' cannot name a param.`, 'Start with a letter, and use only letters, digits and _.');
  const twice = names.find(
    (name, index) => names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) < index,
  );
  if (twice) throw new Problem(`Two params are named '${twice}'.`, 'Give each a name of its own.');
}

/** The file for `queries/`. */
export function queryFileOf({ endpoint, inputs }: Query, summary: string, chosen: readonly Chosen[]): QueryFileContent {
  const open = chosen.filter(({ use }) => use !== 'fixed');
  const names = open.map(({ name }) => name);
  const fixed = without(paramsIn(inputs) as Query['inputs'], ...open.map(({ value }) => value.name));
  checkNames([...names, ...Object.keys(fixed).filter((name) => /^[a-z]/i.test(name))]);
  const query = withParams(inputs, ({ name }) => open.find(({ value }) => value.name === name)?.name);
  return {
    $schema: '../docs/query.schema.json',
    ...(summary && { summary }),
    endpoint,
    query: { ...without(query, 'params'), ...(Object.keys(fixed).length > 0 && { params: fixed }) },
    ...(open.length > 0 && { params: Object.fromEntries(open.map((each) => [each.name, paramOf(each)])) }),
  };
}
