import type { Scalar } from '../../contract/inputs.js';
import { AppError, quote, type Reject } from '../../errors.js';
import { DATAVERSE } from '../../limits.js';
import type { CompareNode, InNode, MatchNode, OperandNode, Operator } from '../../parse/odata-tree.js';
import { asList } from '../params.js';
import { queryFunctionNamed, type QueryFunction } from '../query-functions.js';
import { converterFor, isText } from '../values.js';
import { compare, constant, join, type ColumnRef, type Filter } from './model.js';
import { currentPlace, findColumnRef, rejectAt, valueOf, valuesOf, type Scope } from './scope.js';

// Dataverse negates a comparison by flipping its operator, so `not (x gt 1)` leaves out a null x.
const OPPOSITE: Readonly<Record<Operator, Operator>> = { eq: 'ne', ne: 'eq', gt: 'le', ge: 'lt', lt: 'ge', le: 'gt' };
const MIRRORED: Readonly<Record<Operator, Operator>> = { eq: 'eq', ne: 'ne', gt: 'lt', ge: 'le', lt: 'gt', le: 'ge' };

function call(name: string, ref: ColumnRef, values: readonly string[]): Filter {
  return { kind: 'function', ref, function: queryFunctionNamed(name) as QueryFunction, values };
}

/** Whether a column is one of `items`, or for a multi-select holds one of them. */
async function membership(
  scope: Scope,
  ref: ColumnRef,
  items: readonly Scalar[],
  negated: boolean,
  reject: Reject,
): Promise<Filter> {
  const convert = await converterFor(scope.tables, ref.table, ref.column);
  const values = [...new Set(items.filter((item) => item !== null).map((item) => convert(String(item), reject)))];
  const hasNull = items.includes(null);
  if (values.length === 0)
    return hasNull ? compare(ref, negated ? 'ne' : 'eq', null) : constant(negated, currentPlace(scope));

  const isMultiple = ref.column.type === 'choices';
  const fitsIn =
    ref.hops.length === 0 &&
    !['boolean', 'datetime'].includes(ref.column.type) &&
    values.every(({ length }) => length <= DATAVERSE.inValueLength);
  const test =
    isMultiple || (fitsIn && values.length > 1)
      ? call(isMultiple ? (negated ? 'DoesNotContainValues' : 'ContainValues') : negated ? 'NotIn' : 'In', ref, values)
      : join(
          negated ? 'and' : 'or',
          values.map((value) => compare(ref, negated ? 'ne' : 'eq', value)),
        );
  // Microsoft does not say what the negative functions make of null, so the filter says it.
  if (negated && hasNull) return join('and', [test, compare(ref, 'ne', null)]);
  return negated || hasNull ? join('or', [test, compare(ref, 'eq', null)]) : test;
}

function rejectUnquotedText(scope: Scope, ref: ColumnRef, node: OperandNode): void {
  if (node.kind === 'literal' && node.form === 'bare' && isText(ref.column)) {
    rejectAt(scope, node)(
      `${ref.column.name} is text, but ${quote(node.text)} is not in quotes.`,
      `Write ${quote(node.text)}.`,
    );
  }
}

/** A word on the right of a comparison is more often text that lacks its quotes than a misspelt column. */
async function findOtherColumn(scope: Scope, ref: ColumnRef, node: OperandNode): Promise<ColumnRef> {
  try {
    return await findColumnRef(scope, node);
  } catch (error) {
    if (!(error instanceof AppError && error.code === 'unknown_column' && isText(ref.column))) throw error;
    throw new AppError(error.code, error.message, {
      hint: `If it is text, put it in single quotes. ${error.hint ?? ''}`.trim(),
    });
  }
}

export async function resolveComparison(scope: Scope, node: CompareNode, negated: boolean): Promise<Filter> {
  const isMirrored = node.left.kind === 'literal' || (node.left.kind === 'alias' && node.right.kind === 'path');
  const [left, right] = isMirrored ? [node.right, node.left] : [node.left, node.right];
  const written = isMirrored ? MIRRORED[node.operator] : node.operator;
  const operator = negated ? OPPOSITE[written] : written;
  const ref = await findColumnRef(scope, left);
  if (right.kind === 'path') return { kind: 'columns', ref, operator, other: await findOtherColumn(scope, ref, right) };

  const reject = rejectAt(scope, right);
  const isEquality = operator === 'eq' || operator === 'ne';
  if (ref.column.type === 'choices') {
    if (!isEquality) reject(`${ref.column.name} is a multi-select, which has no order.`, 'Use eq, ne or in.');
    return membership(scope, ref, valuesOf(scope, right), operator === 'ne', reject);
  }
  const value = valueOf(scope, right);
  // Nothing is greater or less than null.
  if (value === null) return isEquality ? compare(ref, operator, null) : constant(false, currentPlace(scope));
  rejectUnquotedText(scope, ref, right);
  const convert = await converterFor(scope.tables, ref.table, ref.column);
  return compare(ref, operator, convert(String(value), reject));
}

export async function resolveIn(scope: Scope, node: InNode, negated: boolean): Promise<Filter> {
  const ref = await findColumnRef(scope, node.left);
  return membership(scope, ref, valuesOf(scope, node.right), negated !== node.negated, rejectAt(scope, node.right));
}

export async function resolveMatch(
  scope: Scope,
  { name, subject, pattern }: MatchNode,
  negated: boolean,
): Promise<Filter> {
  const ref = await findColumnRef(scope, subject);
  const reject = rejectAt(scope, pattern);
  if (pattern.kind === 'path')
    return reject(`${name} needs text or a param here.`, `Write ${name}(${ref.column.name},'text').`);
  if (ref.column.type === 'choices' && name === 'contains') {
    return membership(
      scope,
      ref,
      valuesOf(scope, pattern).flatMap((value) => asList(value, reject)),
      negated,
      reject,
    );
  }
  if (!isText(ref.column))
    rejectAt(scope, subject)(
      `${name} works on text, and ${ref.column.name} is not text.`,
      'Compare it with eq, gt or lt.',
    );
  const value = valueOf(scope, pattern);
  if (value === null) return constant(false, currentPlace(scope));
  return { kind: 'match', ref, name, text: String(value), isLiteral: pattern.kind === 'alias', negated };
}

/** A yes/no column standing alone, or a bare true or false. */
export async function resolveTruth(scope: Scope, operand: OperandNode, negated: boolean): Promise<Filter> {
  if (operand.kind === 'literal' && operand.form === 'bare' && /^(true|false)$/i.test(operand.text)) {
    return constant((operand.text.toLowerCase() === 'true') !== negated, currentPlace(scope));
  }
  const ref = operand.kind === 'path' ? await findColumnRef(scope, operand) : undefined;
  if (ref?.column.type === 'boolean') return compare(ref, negated ? 'ne' : 'eq', 'true');
  return rejectAt(scope, operand)(
    'This is not a condition.',
    "Compare a column with a value, as in lastname eq 'Lyon' or lastname eq @name.",
  );
}
