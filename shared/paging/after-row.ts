import { conditionOn, group } from '../resolve/fetch/filter.js';
import type { FetchFilter, Order } from '../resolve/fetch/model.js';

/** Nulls sort first, as in SQL Server. */
function beyond(order: Order, value: string | null): FetchFilter[] {
  if (value === null) return order.descending ? [] : [conditionOn(order, 'not-null')];
  return order.descending
    ? [conditionOn(order, 'lt', value), conditionOn(order, 'null')]
    : [conditionOn(order, 'gt', value)];
}

function laterParts(
  [order, ...laterOrders]: readonly Order[],
  [value = null, ...laterValues]: readonly (string | null)[],
): FetchFilter[] {
  if (!order) return [];
  const later = laterParts(laterOrders, laterValues);
  const tie = value === null ? conditionOn(order, 'null') : conditionOn(order, 'eq', value);
  return [...beyond(order, value), ...(later.length === 0 ? [] : [group('and', [tie, group('or', later)])])];
}

/** The rows that sort after the one holding `values`, or nothing if no row can. Dataverse does the comparing. */
export function afterRow(orders: readonly Order[], values: readonly (string | null)[]): FetchFilter | undefined {
  const parts = laterParts(orders, values);
  return parts.length === 0 ? undefined : group('or', parts);
}
