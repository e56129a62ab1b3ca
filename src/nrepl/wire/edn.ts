// The little EDN that cider-nrepl's debugger and inspector speak.

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

export type Scalar = string | number | boolean | undefined;

export function ednString(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

function readScalar(token: string): Scalar {
  if (token.startsWith('"')) {
    return token
      .slice(1, -1)
      .replace(/\\(u[\da-f]{4}|[^])/gi, (_all, name: string) =>
        name.length > 1 ? String.fromCharCode(Number.parseInt(name.slice(1), 16)) : (ESCAPES[name] ?? name),
      );
  }
  if (/^-?\d+$/.test(token)) return Number(token);
  if (token === 'true' || token === 'false') return token === 'true';
  return token === 'nil' ? undefined : token.replace(/^:/, '');
}

/** Reads a map from keywords to scalars and flat lists. A keyword becomes its name. */
export function readMap(text: string): Map<string, Scalar | Scalar[]> {
  const malformed = new Error(`cannot read ${text}; write a map such as {:response :inject :code "1 + 2"}`);
  const tokens: string[] = text.match(/"(?:[^"\\]|\\[^])*"|[{}[\]()"]|[^\s,{}[\]()"]+/g) ?? [];
  if (tokens.shift() !== '{' || tokens.pop() !== '}') throw malformed;
  const scalar = (token: string | undefined): Scalar => {
    if (token === undefined || /^[{}[\]()"]$/.test(token)) throw malformed;
    return readScalar(token);
  };
  const map = new Map<string, Scalar | Scalar[]>();
  for (let at = 0; at < tokens.length; at++) {
    const key = tokens[at++]!;
    if (!key.startsWith(':')) throw malformed;
    if (tokens[at] === '[' || tokens[at] === '(') {
      const end = tokens.indexOf(tokens[at] === '[' ? ']' : ')', at);
      if (end < 0) throw malformed;
      map.set(key.slice(1), tokens.slice(at + 1, end).map(scalar));
      at = end;
    } else map.set(key.slice(1), scalar(tokens[at]));
  }
  return map;
}
