import { demand } from '../abilities.js';
import { required } from '../input/read-input.js';
import { CHANGE, changePages } from '../paging/changes.js';
import { resolveODataQuery } from '../resolve/odata/query.js';
import { odataShape } from '../shape/query-shapes.js';
import { keyClaimer } from '../shape/shape.js';
import type { Asked, Prepared } from './prepared.js';
import { NOW } from './since.js';

export async function prepareChanges({ input, dataverse: { api }, context }: Asked): Promise<Prepared> {
  const query = await resolveODataQuery({ table: required(input, 'table'), select: input.select }, context);
  const { table } = query;
  for (const ability of ['hasUniqueKey', 'heedsQuery'] as const)
    demand(table, ability, 'changes', 'Filter on a date instead.');
  const shape = odataShape(query);
  return {
    table,
    shape: [
      { key: keyClaimer(shape.map(({ key }) => key))('change'), wire: CHANGE, type: 'string', neverNull: true },
      ...shape,
    ],
    selected: { kind: 'odata', query },
    read: changePages(api, query, input.since === NOW),
    splittable: 'changes',
  };
}
