import { execFileSync } from 'node:child_process';
import { constants, generateKeyPairSync, verify } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from '../../local/build/bundle.mjs';
import { compileGrammar } from '../../local/build/grammar.mjs';
import { prune, publish } from '../../local/build/output.mjs';
import { cleanEnvironment, ROOT } from '../support/processes.js';
import { sandboxForFile, startApp } from '../support/servers.js';
import { temporaryFolder } from './command-line.js';

const outputFile = (folder, name, text) => ({ path: join(folder, name), text, contents: Buffer.from(text) });

test('the bundle holds nothing of local/', async () => {
  const options = { entryPoints: ['functions/index.ts'], external: ['@azure/functions-core'] };
  const [{ text }] = await bundle(ROOT, options);
  // Unless it minifies, esbuild heads each module with its path.
  expect(new Set(text.match(/(?<=^\/\/ )(functions|shared|local)(?=\/)/gm))).toEqual(new Set(['functions', 'shared']));
});

test('the bundle runs with no node_modules', async () => {
  const folder = temporaryFolder();
  for (const path of ['host.json', 'package.json', 'dist/app']) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  const app = await startApp(undefined, {}, { folder, host: 'local' });
  expect((await app.get('health')).body.error.code).toBe('misconfigured');
  await app.stop();
});

test("a plain query needs one chunk of the bundle, and so neither ajv's compiler nor the storage libraries", async () => {
  const folder = temporaryFolder();
  const [chunk, ...others] = readFileSync(join(ROOT, 'dist/app/index.js'), 'utf8').match(/chunk-\w+\.js/g);
  for (const path of ['host.json', 'package.json', 'dist/app/index.js', `dist/app/${chunk}`])
    cpSync(join(ROOT, path), join(folder, path));
  expect([others, readFileSync(join(folder, 'dist/app', chunk), 'utf8').includes('BlobServiceClient')]).toEqual([
    [],
    false,
  ]);
  const sandbox = await sandboxForFile();
  await sandbox.add('contact', [{ lastname: 'a' }, { lastname: 'b' }]);
  const app = await startApp(sandbox, {}, { folder, host: 'local' });
  const { body } = await app.post('page', {
    table: 'contact',
    select: '*',
    filter: 'lastname ne @name',
    params: { name: 'a' },
  });
  expect(body.value).toMatchObject([{ lastname: 'b' }]);
  await Promise.all([app.stop(), sandbox.stop()]);
});

test("a bundle can sign a certificate's assertion, although it sets up jsonwebtoken late", async () => {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const contents = `
    import { ClientAssertion, CryptoProvider } from '@azure/msal-node';
    const assertion = ClientAssertion.fromCertificateWithSha256Thumbprint('ab', process.env.KEY);
    console.log(assertion.getJwt(new CryptoProvider(), 'client', 'audience'));`;
  const outdir = temporaryFolder();
  const options = { stdin: { contents, resolveDir: ROOT }, outdir, outExtension: { '.js': '.mjs' }, splitting: true };
  await publish(await bundle(ROOT, options));
  expect(readdirSync(outdir).sort()).toEqual(['jsonwebtoken.cjs', 'stdin.mjs']);
  const env = cleanEnvironment({ KEY: privateKey.export({ type: 'pkcs8', format: 'pem' }) });
  const token = execFileSync(process.execPath, [join(outdir, 'stdin.mjs')], { env, encoding: 'utf8' });
  const [header, claims, signature] = token.trim().split('.');
  const key = { key: publicKey, padding: constants.RSA_PKCS1_PSS_PADDING };
  expect(verify('sha256', Buffer.from(`${header}.${claims}`), key, Buffer.from(signature, 'base64url'))).toBe(true);
});

test('a build replaces only the files that changed', async () => {
  const folder = temporaryFolder();
  await publish([outputFile(folder, 'index.js', 'old'), outputFile(folder, 'chunk-A.js', 'same')]);
  utimesSync(join(folder, 'chunk-A.js'), 0, 0);
  await publish([outputFile(folder, 'index.js', 'new'), outputFile(folder, 'chunk-A.js', 'same')]);
  expect(readFileSync(join(folder, 'index.js'), 'utf8')).toBe('new');
  expect(statSync(join(folder, 'chunk-A.js')).mtimeMs).toBe(0);
  expect(readdirSync(folder).sort()).toEqual(['chunk-A.js', 'index.js']);
});

test('a stale chunk stays until the folder has been unchanged for a while', async () => {
  const folder = temporaryFolder();
  const current = [outputFile(folder, 'index.js', '')];
  writeFileSync(join(folder, 'chunk-OLD.js'), '');
  await publish(current);
  await prune(folder, current, 60_000);
  expect(readdirSync(folder)).toContain('chunk-OLD.js');
  utimesSync(folder, 0, 0);
  await prune(folder, current, 60_000);
  expect(readdirSync(folder)).toEqual(['index.js']);
});

test('a grammar starts at its first rule or at one named Start...', async () => {
  const path = join(temporaryFolder(), 'parser.mjs');
  writeFileSync(path, compileGrammar('First = "a" / Inner\nStartOther = "b"\nInner = "c"', 'x.peggy'));
  const { parse } = await import(path);
  expect([parse('a'), parse('b', { startRule: 'StartOther' })]).toEqual(['a', 'b']);
  expect(() => parse('c', { startRule: 'Inner' })).toThrow("Can't start parsing");
});

test('a mistake in a grammar is reported with its place', () => {
  expect(() => compileGrammar('First = Missing', 'x.peggy')).toThrow('x.peggy:1:9');
});
