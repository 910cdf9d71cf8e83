import { OWN_ERRORS } from '../client/dataverse-error.js';
import type { Input } from '../contract/inputs.js';
import { findMismatch } from '../contract/validate.js';
import type { Call, Reply } from '../endpoint.js';
import { AppError, invalidCursor } from '../errors.js';
import { resume, type Run } from '../query/cursor.js';
import { withTokenAsCursor } from '../query/prepare-changes.js';
import { runPage } from '../query/run.js';
import type { QueryFile } from './folder.js';
import { loadPublished, type Published } from './load.js';
import { storedQueryOf } from './stored.js';
import { valuesFor } from './values.js';

/** Dataverse's own words can name users, roles and other tables. Its status and its codes stay. */
function withoutDataversesWords(error: unknown): unknown {
  if (!(error instanceof AppError && error.dataverse) || OWN_ERRORS[error.dataverse.code ?? '']) return error;
  const { code, dataverse, retryAfterSeconds } = error;
  const message = code === 'not_found' ? 'There is no such row.' : `Dataverse answered ${dataverse.status}.`;
  const hint =
    code === 'throttled' ? `Try again in ${retryAfterSeconds} s.` : "The app's owner can look this requestId up.";
  return new AppError(code, message, { hint, dataverse, retryAfterSeconds });
}

/** Anyone can write a cursor, so only a caller's own inputs and a place are taken from one. */
function resumePublished({ kind, input: schema, digest }: Published, sent: Input): Run {
  const { input, position, delivered, count, fingerprint } = resume(sent, [kind], digest);
  if (findMismatch(schema, input)) throw invalidCursor('its content is not that of a cursor');
  return { kind, input, position, delivered, count, fingerprint, published: digest };
}

export async function runPublished(file: QueryFile, given: Input, call: Call): Promise<Reply> {
  const published = await loadPublished(file);
  const { kind, digest, params } = published;
  const stray = Object.keys(given).find((name) => !(name in published.input.properties));
  if (stray) throw new AppError('invalid_input', `There is no input named '${stray}' here.`);
  const sent = withTokenAsCursor(given);
  // A cursor has its params already. Others are brought to one form, so that sending them again with it changes nothing.
  const hasParams = 'params' in published.input.properties && (sent.params !== undefined || sent.cursor === undefined);
  const input = hasParams ? { ...sent, params: valuesFor(params, sent.params) } : sent;
  const run = input.cursor === undefined ? { kind, input, published: digest } : resumePublished(published, input);
  return runPage(run, call, storedQueryOf(published)).catch((error: unknown) => {
    throw withoutDataversesWords(error);
  });
}
