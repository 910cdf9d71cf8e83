import type { InputName } from '../../shared/contract/inputs.js';
import type { Schema } from '../../shared/openapi/dialect.js';
import type { Checked } from '../../shared/published/check.js';
import { forDesigner } from '../../shared/shape/row-schema.js';
import { type Action, jobOf, nextPageOf } from './actions.js';

const ADVANCED: readonly InputName[] = ['since', 'top', 'pageSize', 'count', 'cursor'];

/** Its key opens no other function, so its columns are written out, and not asked for while a flow is edited. */
export function actionsOf({ published, schema }: Checked): Action[] {
  const { file, params, input, kind, summary } = published;
  const reply = forDesigner(schema) as Schema;
  const rows = reply.properties?.value?.items;
  const action: Action = {
    // Flows store the id. It has to be a word, and to differ for `a-b` and `a_b`.
    id: file.functionName.replaceAll('_', '__').replaceAll('-', '_0').replace('q_0', 'Query_'),
    endpoint: file.functionName,
    method: 'post',
    optional: Object.keys(params).length > 0 ? ['params'] : [],
    advanced: rows ? ADVANCED.filter((name) => name in input.properties) : [],
    row: rows ?? reply,
  };
  if (published.isExport)
    return [{ ...action, advanced: ['format', 'delimiter', 'top'], row: undefined }, jobOf(action)];
  if (!rows) return [{ ...action, isBareRow: true }];
  if (kind !== 'changes') return [{ ...action, pages: true }, nextPageOf(action)];
  const trigger: Action = {
    ...action,
    id: `${action.id}Trigger`,
    method: 'get',
    summary: `When rows change: ${summary}`,
    required: ['since'],
    advanced: ['pageSize'],
    isTrigger: true,
  };
  return [action, trigger];
}
