// In webpack's `eval` modes, each module of a bundle is a string that is evaluated.

const EVALUATED = /(\beval\((?:__webpack_require__\.ts\()?)("[^"\\\n]*(?:\\.[^"\\\n]*)*")/g;

export function evaluatesModules(code: string): boolean {
  return code.includes('\\n//# sourceURL=') && code.includes('__webpack_') && code.includes('eval(');
}

/** `rewrite` gets each module's code and the name that V8 will know it by. It gives undefined to leave it. */
export function withEvaluatedModules(
  bundle: string,
  rewrite: (code: string, url: string) => string | undefined,
): string {
  return bundle.replace(EVALUATED, (whole, opening: string, literal: string) => {
    const url = /^\/\/# sourceURL=([^\s\\]+)/.exec(literal.slice(literal.lastIndexOf('//# sourceURL=')))?.[1];
    const code = url && rewrite(JSON.parse(literal) as string, url);
    return code ? opening + JSON.stringify(code) : whole;
  });
}
