import { readFile } from 'node:fs/promises';
import { build } from 'esbuild';
import { grammars } from './grammar.mjs';
import { compilePage } from './page.mjs';

/** @type {import('esbuild').Plugin} */
const pages = {
  name: 'pages',
  setup(bundler) {
    bundler.onLoad({ filter: /\.html$/ }, async ({ path }) => ({
      contents: await compilePage(await readFile(path, 'utf8'), path),
    }));
  },
};

/**
 * Only a certificate sign-in needs jsonwebtoken, and setting it up would cost every cold start 10 ms.
 * @type {import('esbuild').Plugin}
 */
const lateJsonWebToken = {
  name: 'late-jsonwebtoken',
  setup(bundler) {
    bundler.onResolve({ filter: /^jsonwebtoken$/, namespace: 'file' }, ({ path, resolveDir }) => ({
      path,
      namespace: 'late',
      pluginData: resolveDir,
    }));
    bundler.onLoad({ filter: /./, namespace: 'late' }, ({ pluginData }) => ({
      contents: "export default new Proxy({}, { get: (_, name) => require('jsonwebtoken')[name] });",
      resolveDir: String(pluginData),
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
  const { outputFiles } = await build({
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    banner: { js: DEFINE_REQUIRE },
    plugins: [grammars, pages, lateJsonWebToken],
    logLevel: 'warning',
    ...options,
    write: false,
  });
  return outputFiles;
}
