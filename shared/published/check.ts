import type { ParamValue } from '../contract/inputs.js';
import type { Call } from '../endpoint.js';
import { type PreparedRun, prepareRun } from '../query/prepare.js';
import { schemaOf } from '../query/schema.js';
import type { JsonSchema } from '../shape/row-schema.js';
import type { QueryFile } from './folder.js';
import { loadPublished, type Published } from './load.js';
import { resolveWith } from './stored.js';
import { standInsFor, valueFor } from './values.js';

export interface Checked {
  readonly published: Published;
  readonly warnings: readonly string[];
  /** Of its replies. */
  readonly schema: JsonSchema;
}

/** Resolves a file against the environment, with each value that it names, and reads a row. Its errors keep their hints. */
export async function checkPublished(file: QueryFile, connect: Call['connect']): Promise<Checked> {
  const published = await loadPublished(file);
  const { kind, query: input, params } = published;
  const standIns = standInsFor(params);
  const named = Object.entries(params).flatMap(([name, param]) =>
    [...(param.enum ?? []), ...(param.default === undefined ? [] : [param.default])].map((value) => ({
      ...standIns,
      [name]: valueFor(name, { ...param, minLength: 0 }, value) ?? null,
    })),
  );
  return connect({ callerId: input.callerId }, async (dataverse) => {
    const prepare = (values: Readonly<Record<string, ParamValue>>): Promise<PreparedRun> =>
      prepareRun({ kind, input: {} }, dataverse, {
        endpoint: kind,
        query: input,
        prepare: ({ resolve }) => resolveWith(published, input, values, resolve),
      });
    const prepared = await prepare(standIns);
    for (const values of named) await prepare(values);
    // With every param left out, Dataverse still checks the columns and the user's privileges. A total could take long.
    const namesRow = (published.idParam ?? input.key ?? input.search) !== undefined;
    if (!namesRow && !prepared.query.aggregation) await (await prepare({})).query.read({ size: 1, isLast: true });
    return { published, warnings: await prepared.warnings(''), schema: schemaOf(kind, prepared.input, prepared.query) };
  });
}
