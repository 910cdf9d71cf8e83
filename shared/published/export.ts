import { AppError } from '../errors.js';
import type { Job } from '../export/job.js';
import type { StoredQuery } from '../query/stored.js';
import type { QueryFolder } from './folder.js';
import { loadPublished } from './load.js';
import { storedQueryOf } from './stored.js';

/** The query that a job began with, if it is a published one. */
export async function storedQueryOfJob(
  { owner, published: digest }: Job,
  { files }: QueryFolder,
): Promise<StoredQuery | undefined> {
  if (digest === undefined) return undefined;
  const file = files.find(({ functionName }) => functionName === owner);
  const published = file && (await loadPublished(file));
  if (published?.digest === digest) return storedQueryOf(published);
  throw new AppError('invalid_cursor', 'The published query changed during the export.', { hint: 'Start it again.' });
}
