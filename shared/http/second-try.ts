import { withAdvice } from '../advice/failure.js';
import { compileOData } from '../compile/odata.js';
import type { Dataverse } from '../endpoint.js';
import { AppError } from '../errors.js';
import { keysOf } from '../resolve/odata/model.js';

/** Whether a cached definition could explain the error. Any page of rows brings the schema's version, so one key is read. */
async function suspectsDefinitions(error: unknown, { api, tables }: Dataverse): Promise<boolean> {
  if (!(error instanceof AppError && error.suspect)) return false;
  const table = tables.firstTable;
  if (error.suspect === 'definition' || !table?.can.reportsSchemaVersion) return true;
  // If this fails, the caller's own mistake is still the error to report.
  await api.query(compileOData(table.setName, keysOf(table), { top: 1 })).catch(() => undefined);
  return tables.isOutdated;
}

/** Runs `work`, and once more on newly read definitions if the cached ones that it used were, or may be, out of date. */
export async function withSecondTry<T>(
  work: (dataverse: Dataverse) => Promise<T>,
  first: Dataverse,
  openFresh: () => Dataverse,
): Promise<T> {
  const { tables } = first;
  try {
    const result = await work(first);
    if (!tables.isOutdated) return result;
  } catch (error) {
    const triesAgain = tables.usedCache && (tables.isOutdated || (await suspectsDefinitions(error, first)));
    if (!triesAgain) throw await withAdvice(error, first);
  }
  const second = openFresh();
  return work(second).catch(async (error: unknown) => {
    throw await withAdvice(error, second);
  });
}
