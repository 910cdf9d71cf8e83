import type { Input } from '../../contract/inputs.js';
import { AppError, quote } from '../../errors.js';
import { required } from '../../input/read-input.js';
import type { GroupingNode, MeasureNode } from '../../parse/odata-tree.js';
import { parseOData, type ODataInputName } from '../../parse/odata.js';
import { oneOfThese } from '../../values/nearest.js';
import type { Context } from '../context.js';
import { keyOf, type Source } from '../fetch/model.js';
import { findOwnColumn, rejectAt, type Scope } from '../odata/scope.js';
import { withHaving } from './having.js';
import { findTotal } from './keys.js';
import {
  canMeasure,
  checkGrouping,
  checkMeasure,
  type Aggregation,
  type Grouping,
  type Measure,
  type MeasureKind,
} from './model.js';
import { settle } from './settle.js';

const MEASURE_NAMES = ['count', 'sum', 'avg', 'min', 'max'];
const PATH_HINT = "Use an aggregate in FetchXML for a related table's columns.";
const MAX_COLUMNS = 100;

async function resolveMeasure(scope: Scope, source: Source, node: MeasureNode): Promise<Measure> {
  const reject = rejectAt(scope, node);
  const name = node.name.toLowerCase().replace(/^average$/, 'avg');
  if (!MEASURE_NAMES.includes(name))
    reject(`There is no measure named ${quote(node.name)}.`, oneOfThese(name, MEASURE_NAMES));
  const isMadeUp = !node.key;
  if (!node.column)
    return name === 'count'
      ? { ...keyOf(source), kind: 'count', key: node.key ?? 'count', isMadeUp }
      : reject(`${name} needs a column.`, `Write ${name}(annualincome).`);
  if (node.distinct && name !== 'count') reject('Only count can be distinct.', 'Write count(distinct column).');
  const { column } = await findOwnColumn(
    scope,
    node.column,
    PATH_HINT,
    (each) => name === 'count' || canMeasure(name as MeasureKind, each),
  );
  const kind = name === 'count' ? (node.distinct ? 'countdistinct' : 'countcolumn') : (name as MeasureKind);
  return checkMeasure(
    { source, column, kind, isMadeUp, key: node.key ?? `${name}${node.distinct ? '_distinct' : ''}_${column.name}` },
    reject,
  );
}

async function resolveGrouping(scope: Scope, source: Source, node: GroupingNode): Promise<Grouping> {
  const { column } = await findOwnColumn(
    scope,
    node.column,
    PATH_HINT,
    ({ type }) => !node.part || type === 'datetime',
  );
  const part = node.part?.toLowerCase();
  const key = node.key ?? (part ? `${part}_${column.name}` : column.name);
  return checkGrouping(
    { source, column, key, isMadeUp: !node.key, datePart: part?.replace(/^fiscal_?/, 'fiscal-') },
    rejectAt(scope, node),
  );
}

/** Parses and resolves `measures`, `groupBy`, `having` and `orderBy` over the rows of `source`. */
export async function resolveAggregation(input: Input, source: Source, context: Context): Promise<Aggregation> {
  const scope = (name: ODataInputName): Scope => ({ ...context, input: name, table: source.table, variables: [] });
  const measureNodes = parseOData('measures', required(input, 'measures'), source.table.name);
  const groupNodes = input.groupBy === undefined ? [] : parseOData('groupBy', input.groupBy, source.table.name);
  if (measureNodes.length + groupNodes.length > MAX_COLUMNS) {
    throw new AppError('invalid_input', `There are more than the limit of ${MAX_COLUMNS} measures and groups.`, {
      hint: 'Ask for them in several calls.',
    });
  }
  const measures = await Promise.all(measureNodes.map((node) => resolveMeasure(scope('measures'), source, node)));
  const groupings = await Promise.all(groupNodes.map((node) => resolveGrouping(scope('groupBy'), source, node)));
  const keys = [...groupings, ...measures].map(({ key }) => key);
  const unusable = keys.find((key, index) => keys.indexOf(key) < index || key in Object.prototype);
  if (unusable)
    throw new AppError('invalid_input', `The name ${quote(unusable)} is already in use.`, {
      hint: 'Give it another with "as name".',
    });
  const sorts = input.orderBy === undefined ? [] : parseOData('orderBy', input.orderBy);
  const orders = sorts.map(({ column, descending }) => ({
    key: findTotal(scope('orderBy'), [...groupings, ...measures], column).key,
    descending,
  }));
  const aggregation = await settle({ groupings, measures, orders, rawOrder: true }, context);
  return withHaving(aggregation, input.having, source.table, context);
}
