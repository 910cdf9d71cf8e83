import type { Input } from '../contract/inputs.js';
import { ListRowsReply } from '../contract/replies.js';
import type { Call, Reply } from '../endpoint.js';
import { AppError } from '../errors.js';
import type { Tables } from '../metadata/model.js';
import { layoutOf, nativeRowSchema } from '../shape/native.js';
import { forDesigner, type JsonSchema, replySchema, rowSchema } from '../shape/row-schema.js';
import { withWallClocksDescribed } from '../shape/wall-clocks.js';
import { ALL_KINDS, inputFor, kindsOf, QUERY_KINDS, type QueryKind, replyOfKind } from './kinds.js';
import { prepareFirst } from './prepare.js';
import type { Prepared } from './prepared.js';
import { resume, type Resumed } from './resume.js';
import { withTokenAsCursor } from './since.js';
import { scenarioOf, type Scenarios } from './stored.js';

export async function schemaOf(
  kind: QueryKind,
  { id, key }: Input,
  query: Prepared,
  tables: Tables,
): Promise<JsonSchema> {
  const shape = await withWallClocksDescribed(query.shape, tables);
  if (!QUERY_KINDS[kind].isNative) return replySchema(rowSchema(shape), replyOfKind(kind));
  const row = nativeRowSchema(shape, layoutOf(query.selected));
  return (id ?? key) === undefined ? replySchema(row, ListRowsReply) : { ...row, required: [] };
}

/** The schema that the query's replies are validated with. */
export function schemaOfQuery(sent: Input, call: Call, scenarios: Scenarios): Promise<Reply> {
  const { designer, endpoint: _endpoint, ...input } = withTokenAsCursor(sent);
  const runs =
    input.cursor === undefined
      ? kindsOf({ endpoint: scenarioOf(sent, scenarios)?.endpoint as Input['endpoint'], ...sent }).map((kind) => ({
          kind,
          input: inputFor(kind, input),
        }))
      : [resume(input, ALL_KINDS)];
  const { format = 'json', callerId } = runs[0]?.input ?? {};
  if (format !== 'json')
    throw new AppError('invalid_input', `Rows in the format ${format} have no schema.`, { hint: 'Leave format out.' });
  return call.connect({ callerId, fresh: true }, async (dataverse) => {
    const [run] = runs as [Resumed];
    const { kind, input } = run;
    await run.checkTable?.(dataverse.tables);
    const { query } = await prepareFirst(runs, dataverse, scenarioOf(input, scenarios));
    const schema = await schemaOf(kind, input, query, dataverse.tables);
    return { json: designer ? forDesigner(schema) : schema };
  });
}
