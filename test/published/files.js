import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder that holds these queries. Text and bytes are written as they are. */
export function folderOf(queries) {
  const folder = mkdtempSync(join(tmpdir(), 'queries-'));
  folders.push(folder);
  for (const [name, query] of Object.entries(queries))
    writeFileSync(
      join(folder, `${name}.json`),
      typeof query === 'string' || Buffer.isBuffer(query) ? query : JSON.stringify(query),
    );
  return folder;
}
