import { readFile } from 'node:fs/promises';
import peggy from 'peggy';

/**
 * Compiles a Peggy grammar to an ES module, with the start rules that assets.d.ts promises.
 * @param {string} text
 * @param {string} path
 * @returns {string}
 */
export function compileGrammar(text, path) {
  try {
    const names = peggy.parser.parse(text, { grammarSource: path, reservedWords: [] }).rules.map((rule) => rule.name);
    const allowedStartRules = names.filter((name, index) => index === 0 || name.startsWith('Start'));
    return peggy.generate(text, { output: 'source', format: 'es', grammarSource: path, allowedStartRules });
  } catch (error) {
    if (!(error instanceof peggy.GrammarError || error instanceof peggy.parser.SyntaxError)) throw error;
    throw new Error(error.format([{ source: path, text }]), { cause: error });
  }
}

/** @type {import('esbuild').Plugin} */
export const grammars = {
  name: 'grammars',
  setup(bundler) {
    bundler.onLoad({ filter: /\.peggy$/ }, async ({ path }) => ({
      contents: compileGrammar(await readFile(path, 'utf8'), path),
    }));
  },
};
