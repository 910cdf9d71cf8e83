import type { FilterNode, ListNode, OperandNode } from '../../parse/odata-tree.js';
import type { Params } from '../params.js';

/** A filter without the conditions whose optional params have no value. Nothing, if that is all of them. */
export function withoutLeftOut(node: FilterNode, params: Params): FilterNode | undefined {
  const isLeftOut = (operand: OperandNode | ListNode): boolean =>
    operand.kind === 'list'
      ? operand.items.some(isLeftOut)
      : operand.kind === 'alias' && params.isLeftOut(operand.name);
  switch (node.kind) {
    case 'and':
    case 'or': {
      const operands = node.operands.flatMap((operand) => withoutLeftOut(operand, params) ?? []);
      return operands.length <= 1 ? operands[0] : { ...node, operands };
    }
    case 'not': {
      const operand = withoutLeftOut(node.operand, params);
      return operand && { ...node, operand };
    }
    case 'lambda': {
      const body = node.body && withoutLeftOut(node.body, params);
      return node.body && !body ? undefined : { ...node, body };
    }
    case 'in': {
      if (node.right.kind !== 'list' || !isLeftOut(node.right)) return isLeftOut(node.right) ? undefined : node;
      const items = node.right.items.filter((item) => !isLeftOut(item));
      return items.length === 0 ? undefined : { ...node, right: { ...node.right, items } };
    }
    case 'compare':
    case 'like':
      return isLeftOut(node.left) || isLeftOut(node.right) ? undefined : node;
    case 'match':
      return isLeftOut(node.pattern) ? undefined : node;
    case 'function':
      return node.args.some(({ value }) => isLeftOut(value)) ? undefined : node;
    case 'truth':
      return node;
  }
}
