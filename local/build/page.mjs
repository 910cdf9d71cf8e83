import { createHash } from 'node:crypto';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { grammars } from './grammar.mjs';

const SCRIPT = /<script type="module" src="([^"]+)"><\/script>/g;
const STYLESHEET = /<link rel="stylesheet" href="([^"]+)" \/>/g;

/**
 * esbuild escapes any closing tag in what it writes, so the result is safe to inline.
 * @param {string} entry
 * @param {string} folder
 * @returns {Promise<string>}
 */
async function bundleForBrowser(entry, folder) {
  const { outputFiles } = await build({
    absWorkingDir: folder,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome111', 'firefox115', 'safari16.4'],
    plugins: [grammars],
    logLevel: 'silent',
    write: false,
  });
  return outputFiles.map((file) => file.text).join('');
}

/**
 * Compiles a web page to the ES module that assets.d.ts promises.
 * @param {string} text
 * @param {string} path
 * @returns {Promise<string>}
 */
export async function compilePage(text, path) {
  let html = text;

  /** @type {(reference: RegExp, open: string, close: string) => Promise<string>} */
  async function inline(reference, open, close) {
    const hashes = [];
    for (const [element, entry = ''] of text.matchAll(reference)) {
      const code = await bundleForBrowser(entry, dirname(path));
      html = html.replace(element, () => open + code + close);
      hashes.push(`'sha256-${createHash('sha256').update(code).digest('base64')}'`);
    }
    return hashes.join(' ') || "'none'";
  }

  const [scriptHashes, styleHashes] = await Promise.all([
    inline(SCRIPT, '<script type="module">', '</script>'),
    inline(STYLESHEET, '<style>', '</style>'),
  ]);
  return Object.entries({ html, scriptHashes, styleHashes })
    .map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};`)
    .join('\n');
}
