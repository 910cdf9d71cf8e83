// Usage: npm run connector -- [--url <address of the app>] [--out <folder>]
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { ENDPOINTS } from '../../functions/endpoints.js';
import { describeFailure } from '../process/failure.js';
import { apiDefinition, apiProperties } from './connector.js';

const PLACEHOLDER_URL = 'https://your-app.azurewebsites.net';

/** Only the origin is kept: an address copied from the portal holds a key. */
function baseUrlOf(address: string): string {
  const url = URL.parse(address.includes('://') ? address : `https://${address}`);
  if (url?.protocol !== 'https:') throw new Error(`--url must be an https address, such as ${PLACEHOLDER_URL}.`);
  return `${url.origin}/api/`;
}

try {
  const { url, out } = parseArgs({ options: { url: { type: 'string' }, out: { type: 'string' } } }).values;
  const files = {
    'apiDefinition.swagger.json': apiDefinition(ENDPOINTS, baseUrlOf(url ?? PLACEHOLDER_URL)),
    'apiProperties.json': apiProperties(ENDPOINTS),
  };
  // One app's address stays out of the committed files.
  const folder = out ?? join(url === undefined ? 'deploy' : 'dist', 'connector');
  const style = await resolveConfig(import.meta.filename);
  await mkdir(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    await writeFile(join(folder, name), await format(JSON.stringify(content), { ...style, parser: 'json' }));
    console.log(`Wrote ${join(folder, name)}`);
  }
} catch (error) {
  console.error(describeFailure(error));
  process.exitCode = 1;
}
