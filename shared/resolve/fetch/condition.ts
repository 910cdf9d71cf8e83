import type { Scalar } from '../../contract/inputs.js';
import { quote, type Reject } from '../../errors.js';
import { NUMBER_TYPES, type Column, type Table, type Tables } from '../../metadata/model.js';
import { requiredAttribute } from '../../parse/fetchxml.js';
import { fetchXmlError, type XmlElement } from '../../parse/xml.js';
import { didYouMean } from '../../values/nearest.js';
import { asList, asScalar, type Params } from '../params.js';
import { QUERY_FUNCTIONS, type Arguments } from '../query-functions.js';
import { argumentConverter, rejectAmbiguousDate, rejectAmbiguousNumber } from '../values.js';
import { group, takesList, type FetchFilter } from './filter.js';

const AFFIX_OPERATORS = ['begins-with', 'not-begin-with', 'ends-with', 'not-end-with'];

/** What each operator takes. A comparison converts its value by the column, as a list does. */
const OPERATORS: ReadonlyMap<string, Arguments> = new Map([
  ...QUERY_FUNCTIONS.flatMap(({ operator, takes }) => (operator ? [[operator, takes] as const] : [])),
  ...['eq', 'ne', 'neq', 'gt', 'ge', 'lt', 'le'].map((operator) => [operator, 'list'] as const),
  ...['like', 'not-like', ...AFFIX_OPERATORS].map((operator) => [operator, 'text'] as const),
  ...['null', 'not-null'].map((operator) => [operator, 'none'] as const),
]);

export interface ConditionContext {
  readonly tables: Tables;
  readonly params: Params;
  /** Dataverse wrote a view's values itself, so they are not second-guessed. */
  readonly isView: boolean;
}

export interface ConditionTarget {
  readonly table: Table;
  readonly column: Column;
  readonly entityname?: string;
  readonly valueof?: string;
}

function rejectAmbiguous(text: string, { type }: Column, reject: Reject): void {
  if (type === 'datetime') rejectAmbiguousDate(text, reject);
  if (NUMBER_TYPES.has(type)) rejectAmbiguousNumber(text, reject);
}

/** What a condition says when its params leave it null, or an empty list. */
function withoutValues(operator: string, hasNull: boolean, test: (operator: string) => FetchFilter): FetchFilter {
  const isNegative = /^(not-|neq?$)/.test(operator);
  const isMembership = /^(eq|neq?|(not-)?(in|contain-values))$/.test(operator);
  if (hasNull && isMembership) return test(isNegative ? 'not-null' : 'null');
  return group(isNegative && isMembership ? 'or' : 'and', [test('null'), test('not-null')]);
}

/** Checks a condition's operator, and puts params in place of values that are exactly `@name`. */
export async function resolveCondition(
  node: XmlElement,
  target: ConditionTarget,
  { tables, params, isView }: ConditionContext,
): Promise<FetchFilter> {
  const reject: Reject = (message, hint) => {
    throw fetchXmlError(node.position, message, hint);
  };
  const { table, column, entityname, valueof } = target;
  const operator = requiredAttribute(node, 'operator').toLowerCase();
  const takes =
    OPERATORS.get(operator) ??
    (isView
      ? 'text'
      : reject(`There is no operator named ${quote(operator)}.`, didYouMean(operator, OPERATORS.keys())));
  const written = [
    ...(node.attributes.value === undefined ? [] : [node.attributes.value]),
    ...node.children.map(({ text = '' }) => text),
  ];
  const given = written.map((text) =>
    /^@[A-Za-z_]\w*$/.test(text) ? params.get(text.slice(1), 'it is compared as text') : undefined,
  );
  if (!isView) written.forEach((text) => rejectAmbiguous(text.trim(), column, reject));
  if (given.every((value) => value === undefined))
    return { kind: 'condition', column, entityname, operator, values: written, valueof };

  const convert = await argumentConverter(takes, tables, table, column);
  const write = (value: Scalar): string | null => {
    if (value === null) return null;
    const text = convert(String(value), reject);
    if (column.type === 'boolean') return text === 'true' ? '1' : '0';
    return text;
  };
  // In a <value> of its own, text with a comma is one value.
  const isList = (value: unknown): boolean =>
    takesList(operator) && (Array.isArray(value) || node.children.length === 0);
  const items = given.flatMap((value, index) => {
    if (value === undefined) return written[index] ?? '';
    return (isList(value) ? asList(value, reject) : [asScalar(value, reject)]).map(write);
  });
  const values = items.filter((item) => item !== null);
  const test = (name: string, operands: string[] = []): FetchFilter => ({
    kind: 'condition',
    column,
    entityname,
    operator: name,
    values: operands,
    isLiteral: AFFIX_OPERATORS.includes(name),
  });
  if (values.length === 0) return withoutValues(operator, items.length > 0, test);
  if (!takesList(operator) && values.length > 1)
    reject(`The operator ${operator} takes one value.`, 'Use in for several.');
  if (values.length === items.length) return test(operator, values);
  if (takes !== 'list') reject(`A value of ${operator} is null.`, 'Give each @param a value.');
  return group(operator.startsWith('not-') ? 'and' : 'or', [
    test(operator, values),
    withoutValues(operator, true, test),
  ]);
}
