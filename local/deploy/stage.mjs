// Usage: node local/deploy/stage.mjs [empty folder]
// Writes all that Azure needs to run the app. It bundles anew, because dist/app may hold chunks of earlier builds.
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const ROOT = join(import.meta.dirname, '..', '..');
const [given] = process.argv.slice(2);
const folder = given ? resolve(given) : join(ROOT, 'dist', 'package');

if (!given) rmSync(folder, { recursive: true, force: true });
if (existsSync(folder) && readdirSync(folder).length > 0) {
  console.error(`${folder} is not empty. Name an empty or new folder.`);
  process.exit(1);
}

const build = [join(ROOT, 'local', 'build', 'build.mjs'), 'app', '--out', join(folder, 'dist')];
if (spawnSync(process.execPath, build, { stdio: 'inherit' }).status !== 0) process.exit(1);

/** @type {unknown} */
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
// With no dependencies and no scripts, a deployment tool finds nothing to install or build.
const { name, version, license, type, main } = /** @type {Record<string, string>} */ (manifest);
writeFileSync(join(folder, 'package.json'), `${JSON.stringify({ name, version, license, type, main }, null, 2)}\n`);
copyFileSync(join(ROOT, 'host.json'), join(folder, 'host.json'));
const queries = existsSync(join(ROOT, 'queries')) ? readdirSync(join(ROOT, 'queries')) : [];
for (const file of queries.filter((each) => /\.json$/i.test(each)))
  cpSync(join(ROOT, 'queries', file), join(folder, 'queries', file));
console.log(`Staged the app in ${folder}`);
