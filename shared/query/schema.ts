import type { Input } from '../contract/inputs.js';
import { ListRowsReply, RowsReply } from '../contract/replies.js';
import type { Call, Dataverse, Reply } from '../endpoint.js';
import { AppError } from '../errors.js';
import { endpointOfScenario } from '../sample/scenarios.js';
import { nativeRowSchema } from '../shape/native.js';
import { forDesigner, replySchema, rowSchema } from '../shape/row-schema.js';
import { resume, type Run } from './cursor.js';
import { inputFor, kindOfEndpoint, QUERY_KINDS, type QueryKind } from './kinds.js';
import { prepareRun } from './prepare.js';
import type { Prepared } from './prepared.js';

/** The kinds of query that these inputs could be, likeliest first. */
function kindsOf({ endpoint, scenario, fetchXml, measures, name, id, table, search }: Input): QueryKind[] {
  const named = endpoint ?? (scenario === undefined ? undefined : endpointOfScenario(scenario));
  if (named) return [kindOfEndpoint(named)];
  if (fetchXml !== undefined) return ['fetchxml'];
  if (measures !== undefined) return ['aggregate'];
  if (search !== undefined) return ['savedquery'];
  return name !== undefined || (id !== undefined && table === undefined) ? ['savedquery', 'userquery'] : ['odata'];
}

async function prepareFirst([run, ...others]: readonly Run[], dataverse: Dataverse): Promise<Prepared> {
  try {
    return (await prepareRun(run as Run, dataverse)).query;
  } catch (error) {
    if (others.length === 0 || !(error instanceof AppError && error.code === 'not_found')) throw error;
    return prepareFirst(others, dataverse).catch((later: unknown) => {
      throw later instanceof AppError && later.code === 'not_found' ? error : later;
    });
  }
}

/** The schema that the query's replies are validated with. */
export function schemaOfQuery(sent: Input, call: Call): Promise<Reply> {
  const { designer, endpoint: _endpoint, ...input } = sent;
  const runs =
    input.cursor === undefined
      ? kindsOf(sent).map((kind) => ({ kind, input: inputFor(kind, input) }))
      : [resume(input, Object.keys(QUERY_KINDS) as QueryKind[])];
  const { format = 'json', callerId } = runs[0]?.input ?? {};
  if (format !== 'json')
    throw new AppError('invalid_input', `Rows in the format ${format} have no schema.`, { hint: 'Leave format out.' });
  return call.connect({ callerId, fresh: true }, async (dataverse) => {
    const { shape, layout } = await prepareFirst(runs, dataverse);
    const isNative = runs[0]?.kind === 'listrows';
    const row = isNative ? nativeRowSchema(shape, layout()) : rowSchema(shape);
    const isBareRow = isNative && (input.id ?? input.key) !== undefined;
    const schema = isBareRow ? { ...row, required: [] } : replySchema(row, isNative ? ListRowsReply : RowsReply);
    return { json: designer ? forDesigner(schema) : schema };
  });
}
