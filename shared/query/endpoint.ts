import type { Input, InputName } from '../contract/inputs.js';
import { RowsReply } from '../contract/replies.js';
import type { Call, Endpoint } from '../endpoint.js';
import { missingInput } from '../input/read-input.js';
import { scenarioFor } from '../sample/scenarios.js';
import { resume, type Run } from './cursor.js';
import { kindOfEndpoint, QUERY_KINDS } from './kinds.js';
import { runPage } from './run.js';

type Description = Pick<Endpoint, 'name' | 'summary' | 'description' | 'needs' | 'reply' | 'inputNames'>;

function startRun(name: string, needs: readonly InputName[], input: Input, call: Call): Run {
  const kind = kindOfEndpoint(name);
  if (input.cursor !== undefined) return resume(input, [kind]);
  const scenario = scenarioFor(name, input, call);
  if (scenario !== undefined) return { kind, input: { ...input, scenario } };
  const missing = input.url === undefined && needs.find((need) => input[need] === undefined);
  if (missing) throw missingInput(missing);
  return { kind, input };
}

/** An endpoint that answers with a page of rows. */
export function queryEndpoint(description: Description): Endpoint {
  const { name, needs = [] } = description;
  return {
    reply: RowsReply,
    ...description,
    methods: ['GET', 'POST'],
    input: QUERY_KINDS[kindOfEndpoint(name)].input,
    handle: (input, call) => runPage(startRun(name, needs, input, call), call),
  };
}
