import type { Input } from '../contract/inputs.js';
import type { Call, Dataverse } from '../endpoint.js';
import type { Params } from '../resolve/params.js';
import type { Run } from './cursor.js';
import type { PreparedRun } from './prepare.js';

/** A query that the app holds, and that a caller adds inputs to: a published one, or a scenario of the sample. */
export interface StoredQuery {
  readonly endpoint: string;
  readonly query: Input;
  /** `input` is its query with the caller's inputs on top, and `resolve` prepares whatever it makes of that. */
  prepare(step: { input: Input; run: Run; dataverse: Dataverse; resolve: Resolve }): Promise<PreparedRun>;
}

export type Resolve = (input: Input, params?: Params) => Promise<PreparedRun>;

/** The stored queries that the input `scenario` chooses from. */
export interface Scenarios {
  /** The one that a call to `endpoint` asks for, by name or by giving no input at all. */
  chosenBy(endpoint: string, input: Input, call: Call): string | undefined;
  named(name: string): StoredQuery;
}

export function scenarioOf({ scenario }: Input, scenarios: Scenarios | undefined): StoredQuery | undefined {
  return scenario === undefined ? undefined : scenarios?.named(scenario);
}

export function onTopOf(stored: StoredQuery | undefined, sent: Input): Input {
  if (!stored) return sent;
  const { params } = stored.query;
  return { ...stored.query, ...sent, ...(params && { params: { ...params, ...sent.params } }) };
}
