import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { latePackages, noStreamsPolyfill, oneStartChunk } from './cold-start.mjs';
import { grammars } from './grammar.mjs';
import { compilePage } from './page.mjs';
import { validators } from './validators.mjs';

/** @type {import('esbuild').Plugin} */
const pages = {
  name: 'pages',
  setup(bundler) {
    bundler.onLoad({ filter: /\.html$/ }, async ({ path }) => ({
      contents: await compilePage(await readFile(path, 'utf8'), path),
    }));
  },
};

// Bundled CommonJS packages call require(), which an ES module does not have.
const DEFINE_REQUIRE =
  "import { createRequire as createBundleRequire } from 'node:module'; const require = createBundleRequire(import.meta.url);";

/**
 * Bundles in memory. esbuild prints its own errors, and the promise rejects.
 * @param {string} root
 * @param {import('esbuild').BuildOptions} options
 * @returns {Promise<import('esbuild').OutputFile[]>}
 */
export async function bundle(root, options) {
  /** @type {import('esbuild').BuildOptions & { write: false }} */
  const common = {
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20',
    logLevel: 'warning',
    write: false,
  };
  /** @type {Map<string, string>} */
  const late = new Map();
  const [main = ''] = Object.values(/** @type {Record<string, string>} */ (options.entryPoints ?? {}));
  const forColdStart = options.splitting ? [latePackages(late), oneStartChunk(resolve(root, main))] : [];
  const { outputFiles } = await build({
    format: 'esm',
    banner: { js: DEFINE_REQUIRE },
    plugins: [grammars, pages, validators, noStreamsPolyfill, ...forColdStart],
    ...options,
    ...common,
  });
  const lateFiles = [...late].map(([name, resolveDir]) =>
    build({
      ...common,
      stdin: { contents: `module.exports = require('${name}');`, resolveDir },
      outfile: join(options.outdir ?? '', `${name}.cjs`),
      minify: true,
    }),
  );
  return [...(await Promise.all(lateFiles)).flatMap((result) => result.outputFiles), ...outputFiles];
}
