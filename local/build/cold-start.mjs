// A cold start parses every byte that it loads, and pays again for each file. These keep both down.
import { join } from 'node:path';

/** @typedef {import('esbuild').Plugin} Plugin */

/** Needed at once when at all, so each is a CommonJS file of its own: ajv to word a mismatch, the other for a certificate. */
const LATE_PACKAGES = /^(ajv|jsonwebtoken)$/;

/**
 * Makes the default import of such a package load it on first use.
 * @param {Map<string, string>} found Gets the folder from which each was imported, by its name.
 * @returns {Plugin}
 */
export function latePackages(found) {
  return {
    name: 'late-packages',
    setup(bundler) {
      bundler.onResolve({ filter: LATE_PACKAGES, namespace: 'file' }, ({ path, resolveDir }) => {
        found.set(path, resolveDir);
        return { path, namespace: 'late' };
      });
      bundler.onResolve({ filter: /\.cjs$/, namespace: 'late' }, ({ path }) => ({ path, external: true }));
      bundler.onLoad({ filter: /./, namespace: 'late' }, ({ path }) => ({
        contents: `export default new Proxy({}, { get: (_, name) => require('./${path}.cjs')[name] });`,
      }));
    },
  };
}

/** @type {Plugin} node-fetch brings this for versions of Node that have no web streams, and the app runs on none of those. */
export const noStreamsPolyfill = {
  name: 'no-streams-polyfill',
  setup(bundler) {
    bundler.onLoad({ filter: /web-streams-polyfill/ }, () => ({ contents: '' }));
  },
};

/**
 * esbuild makes a chunk for each set of entry points that share a module. Once every dynamic import also imports the main
 * entry, all that start-up needs is shared by all of them, and so is one file.
 * @param {string} main
 * @returns {Plugin}
 */
export function oneStartChunk(main) {
  return {
    name: 'one-start-chunk',
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, async ({ kind, path, resolveDir }) => {
        if (kind !== 'dynamic-import') return undefined;
        const target = await bundler.resolve(path, { kind: 'import-statement', resolveDir });
        return target.external ? undefined : { path: target.path, namespace: 'dynamic' };
      });
      bundler.onLoad({ filter: /./, namespace: 'dynamic' }, ({ path }) => {
        const [first, target] = [main, path].map((each) => JSON.stringify(each));
        return { contents: `import ${first}; export * from ${target};`, resolveDir: join(path, '..') };
      });
    },
  };
}
