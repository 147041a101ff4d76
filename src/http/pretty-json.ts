import { hidden } from './mask.ts';
import type { Redactor } from './redact.ts';

const jsonToken = /"[^"\\]*(?:\\.[^"\\]*)*"?|[{}[\],:]|[^\s"{}[\],:]+/g;
const deepestIndent = 20;

/** Indents JSON and hides its secret fields. It works on tokens, so a body that was cut off or has 64-bit ids stays true. */
export function prettyJson(source: string, redactor: Redactor): string {
  const tokens = source.match(jsonToken) ?? [];
  let depth = 0;
  let pretty = '';
  const lineBreak = (): string => `\n${'  '.repeat(Math.max(0, Math.min(depth, deepestIndent)))}`;

  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at]!;
    if (opens(token)) {
      depth++;
      pretty += closes(tokens[at + 1]) ? token : token + lineBreak();
    } else if (closes(token)) {
      depth--;
      pretty += opens(tokens[at - 1]) ? token : lineBreak() + token;
    } else if (token === ',') {
      pretty += token + lineBreak();
    } else if (token !== ':') {
      pretty += redactor.text(token);
    } else if (redactor.isSecret(tokens[at - 1]?.slice(1, -1) ?? '')) {
      pretty += `: "${hidden}"`;
      at = endOfValue(tokens, at + 1);
    } else {
      pretty += ': ';
    }
  }
  return pretty;
}

function endOfValue(tokens: string[], start: number): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    depth += Number(opens(tokens[at])) - Number(closes(tokens[at]));
    if (depth <= 0) return at;
  }
  return tokens.length;
}

const opens = (token: string | undefined): boolean => token === '{' || token === '[';
const closes = (token: string | undefined): boolean => token === '}' || token === ']';
