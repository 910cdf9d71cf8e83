// How each tool reads .funcignore. Each function gives a test of whether a path is uploaded.
import ignore from 'ignore';

/** Git's rules. azd applies them to one question, whether node_modules is ignored, and zips the staged folder whole. */
export function readAsGit(text) {
  const rules = ignore({ ignorecase: false }).add(text);
  return (path) => !rules.ignores(path);
}

/**
 * Core Tools' GitIgnoreParser, which only looks like Git: a line matches the start of a path up to a word boundary,
 * only * and ** are special, and a "!" line wins wherever it stands.
 */
export function readAsCoreTools(text) {
  const lines = text.split('\n').map((line) => line.trim());
  const rules = lines.filter((line) => line && !line.startsWith('#'));
  const [kept, dropped] = [true, false].map((isKept) =>
    rules.filter((rule) => rule.startsWith('!') === isKept).map(toRegExp),
  );
  return (path) => kept.some((rule) => rule.test(path)) || !dropped.some((rule) => rule.test(path));
}

function toRegExp(rule) {
  const wildcards = { '**': '.+', '*': '[^/]+' };
  const source = rule.replace(/^!?\/?/, '').replace(/\*\*?|\W/g, (sign) => wildcards[sign] ?? `\\${sign}`);
  return new RegExp(`^${source}\\b`);
}
