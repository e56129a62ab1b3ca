// The parameters of a signature such as `<T>(a: Map<T, T>, b = [1, 2]): T`, for eldoc.

const TOKENS = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`|=>|\s[<>]=?\s|[^]/g;

export function parametersOf(signature: string): string[] {
  const parameters: string[] = [];
  let depth = 0;
  for (const [token] of signature.matchAll(TOKENS)) {
    if (/^[)\]}>]$/.test(token) && --depth === 0 && parameters.length > 0) break;
    if ((depth === 0 && token === '(') || (depth === 1 && token === ',' && parameters.length > 0))
      parameters.push('');
    else if (parameters.length > 0) parameters[parameters.length - 1] += token;
    if (/^[([{<]$/.test(token)) depth++;
  }
  return parameters.map((each) => each.trim()).filter(Boolean);
}
