// The project's own lint rule. oxlint.config.ts turns it on for features.
import type { ESTree } from 'vite';

/** The names by which features know the objects that the core shares with them. */
const sharedNames = new Set([
  'host',
  'client',
  'cache',
  'requests',
  'store',
  'endpoints',
  'entry',
  'target',
  'attempt',
  'settings',
]);
const sharedTypes = new Set(['Host', 'Entry', 'Target', 'Attempt']);
const writingCalls = /^(Object|Reflect)\.(assign|set|defineProperty|defineProperties|deleteProperty|setPrototypeOf)$/;

interface Context {
  report(problem: { node: ESTree.Node; message: string }): void;
  sourceCode: { getText(node: ESTree.Node): string };
}

/** Whether the expression is a shared object or a part of one, as `host.options` is, even behind a cast. */
function isShared(node: ESTree.Node | undefined): boolean {
  switch (node?.type) {
    case 'Identifier':
      return sharedNames.has(node.name);
    case 'MemberExpression':
      return isShared(node.object) || (!node.computed && isShared(node.property));
    case 'CallExpression':
      return node.callee.type === 'Identifier' && ['hostOf', 'useHost'].includes(node.callee.name);
    case 'TSAsExpression':
    case 'TSNonNullExpression':
    case 'ParenthesizedExpression':
      return isShared(node.expression);
    default:
      return false;
  }
}

function create(context: Context): object {
  function refuse(node: ESTree.Node): void {
    context.report({
      node,
      message: 'A feature changes no shared object. Keep the state in the feature, or use a hook.',
    });
  }
  function checkWrite(node: ESTree.Node): void {
    if (node.type === 'MemberExpression' && isShared(node.object)) refuse(node);
  }
  function checkWidening(node: ESTree.Node): void {
    if (sharedTypes.has(context.sourceCode.getText(node))) refuse(node);
  }

  return {
    AssignmentExpression: ({ left }: ESTree.AssignmentExpression) => checkWrite(left),
    UpdateExpression: ({ argument }: ESTree.UpdateExpression) => checkWrite(argument),
    UnaryExpression: ({ operator, argument }: ESTree.UnaryExpression) => operator === 'delete' && checkWrite(argument),
    CallExpression(node: ESTree.CallExpression) {
      if (writingCalls.test(context.sourceCode.getText(node.callee)) && isShared(node.arguments[0])) refuse(node);
    },
    TSIntersectionType: ({ types }: ESTree.TSIntersectionType) => types.forEach(checkWidening),
    TSInterfaceHeritage: checkWidening,
  };
}

export default { meta: { name: 'wirechart' }, rules: { 'no-shared-writes': { create } } };
