import { AppError, type Reject } from '../../errors.js';
import { columnCalled } from '../../metadata/model.js';
import { noteColumn, type Context } from '../context.js';
import { sameField } from '../fetch/model.js';
import { type Aggregation, type Grouping, type Measure, ZONED_PARTS } from './model.js';

const rejectZone: Reject = (message, hint) => {
  throw new AppError('invalid_input', message, { hint });
};

const needsSettings = ({ datePart, inUtc }: Grouping): boolean =>
  datePart !== undefined && !inUtc && !ZONED_PARTS.some((part) => part === datePart);

/** Has the parts of each instant follow the run's zone. */
function inZone(groupings: readonly Grouping[], { clock, tables }: Context): Promise<Grouping[]> {
  const follow = async (grouping: Grouping): Promise<Grouping> => {
    const { source, column, datePart, inUtc } = grouping;
    if (!clock.zone || datePart === undefined || inUtc) return grouping;
    if ((await tables.dateKind({ table: source.table, column })).holds !== 'instant') return grouping;
    const calendar = await clock.calendar();
    if (calendar.isUtc) return { ...grouping, inUtc: true };
    // A week in one zone and its year in another would not belong together, so all of a column's parts go one way.
    const obstacle = groupings.find((each) => sameField(each, grouping) && needsSettings(each));
    if (!obstacle) return { ...grouping, calendar };
    clock.cannotFollow(`Grouping by the ${obstacle.datePart} of ${column.name}`, rejectZone, 'Group by day, use UTC');
    return grouping;
  };
  return Promise.all(groupings.map(follow));
}

/** Rows can be in different currencies. Their amounts add up only in the base currency, or within one of them. */
function inOneCurrency(measure: Measure, groupings: readonly Grouping[]): Measure {
  const { source, column, kind } = measure;
  const base =
    column.type === 'money' && !kind.startsWith('count') && columnCalled(source.table, `${column.name}_base`);
  if (!base) return measure;
  const isByCurrency = groupings.some((each) => each.source === source && each.column.name === 'transactioncurrencyid');
  return isByCurrency ? { ...measure, inOwnCurrency: true } : { ...measure, column: base, isConverted: true };
}

/** Settles what an aggregation leaves open: whose days and which currency it means. */
export async function settle(aggregation: Aggregation, context: Context): Promise<Aggregation> {
  const { groupings, measures } = aggregation;
  for (const { source, column } of [...groupings, ...measures]) noteColumn(context, { table: source.table, column });
  return {
    ...aggregation,
    groupings: await inZone(groupings, context),
    measures: measures.map((measure) => inOneCurrency(measure, groupings)),
  };
}
