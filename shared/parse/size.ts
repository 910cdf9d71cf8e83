import { grouped } from '../errors.js';
import { LIMITS } from '../limits.js';

export interface Excess {
  readonly kind: 'nesting' | 'items';
  readonly at: number;
  readonly message: string;
}

/**
 * Where a text passes a limit, if it does. A parser recurses and builds a node for each item, so this runs before it.
 * `tokens` captures parentheses and what separates items. It matches quoted text without capturing it, to pass over it.
 */
export function findExcess(text: string, tokens: RegExp): Excess | undefined {
  let depth = 0;
  let items = 1;
  for (const { 1: token, index: at } of text.matchAll(tokens)) {
    if (token === '(') depth++;
    else if (token === ')') depth = Math.max(0, depth - 1);
    else if (token) items++;

    if (depth > LIMITS.nestingDepth)
      return { kind: 'nesting', at, message: `Parentheses nest deeper than the limit of ${LIMITS.nestingDepth}.` };
    if (items > LIMITS.listItems)
      return { kind: 'items', at, message: `It has more than the limit of ${grouped(LIMITS.listItems)} items.` };
  }
  return undefined;
}
