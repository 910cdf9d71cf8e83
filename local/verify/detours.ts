// The app totals by ranges or by a scan only when Dataverse refuses an aggregate, which a few rows never bring about.
// So the refusal is played here, and every request that follows from it is real.
import { AsyncLocalStorage } from 'node:async_hooks';
import { AGGREGATE_LIMIT_CODE } from '../../shared/client/dataverse-error.js';
import type { Policy } from '../../shared/client/pipeline.js';

const NOT_SUPPORTED_CODE = '0x80040315';
const REFUSALS = { ranges: AGGREGATE_LIMIT_CODE, scan: NOT_SUPPORTED_CODE };

export type Detour = keyof typeof REFUSALS;

const pending = new AsyncLocalStorage<string[]>();

/** Refuses the first aggregate that `call` sends. */
export function withDetour<T>(detour: Detour | undefined, call: () => Promise<T>): Promise<T> {
  return pending.run(detour ? [REFUSALS[detour]] : [], call);
}

export const detourPolicy: Policy = (next) => async (request) => {
  const code = decodeURIComponent(request.path).includes(' aggregate="true"') && pending.getStore()?.pop();
  if (!code) return next(request);
  const body = Buffer.from(JSON.stringify({ error: { code, message: 'Refused by verify.' } }));
  return { status: 400, header: () => undefined, body };
};
