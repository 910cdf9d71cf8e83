// Params are typed one to a line, as name=value. They stay text, which the app converts by the column's type.
import { Problem } from './problem.js';

/** As in a GET, a repeated name makes a list. */
export function readParams(text: string): Record<string, string | string[]> {
  const params = new Map<string, string | string[]>();
  for (const line of text.split('\n').filter((each) => each.trim())) {
    const [, name, value = ''] = /^@?(\w+)\s*=\s*(.*)$/s.exec(line.trim()) ?? [];
    if (!name) throw new Problem(`The parameter '${line}' is not written as name=value.`, 'Write one on each line.');
    const earlier = params.get(name);
    params.set(name, earlier === undefined ? value : [earlier, value].flat());
  }
  return Object.fromEntries(params);
}

export function writeParams(params: Readonly<Record<string, unknown>>): string {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${String(value)}`)
    .join('\n');
}
