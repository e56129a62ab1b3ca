// Takes apart an expression that names a place, such as `order.lines[i].qty`.

export interface PropertyPath {
  /** A name, `this`, or any other code. */
  root: string;
  /** For each property, the code of its holder and of its key. */
  steps: [holder: string, key: string][];
}

const LAST_STEP =
  /^([^]*?[\p{ID_Continue}$\])])\s*!?(?:\??\.\s*(#?[\p{ID_Start}$_][\p{ID_Continue}$]*)|(?:\?\.)?\[((?:[^[\]]|\[[^[\]]*\])+)\])$/u;
const IS_CHAIN = /^[\p{ID_Continue}$.?!#\s]*$/u;

function isChain(code: string): boolean {
  let bare = code;
  for (let before = ''; before !== bare;)
    [before, bare] = [bare, bare.replace(/\([^()]*\)|\[[^[\]]*\]/g, '.')];
  return IS_CHAIN.test(bare) && !/\w\s+\w|^!/.test(bare);
}

export function propertyPath(code: string): PropertyPath {
  const [, holder, name, key] = (isChain(code) && LAST_STEP.exec(code.trim())) || [];
  if (holder === undefined) return { root: code.trim(), steps: [] };
  const { root, steps } = propertyPath(holder);
  return { root, steps: [...steps, [holder, key ?? JSON.stringify(name)]] };
}

export const isName = (code: string): boolean => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(code);

/** A stand-in for an object of the past has its private fields as properties. */
export function withPrivatesAsKeys(code: string): string {
  return code.replace(/(['"])(?:\\.|.)*?\1|(\?)?\.(#[\p{ID_Continue}$]+)/gu, (all, quote, optional, name) =>
    quote ? all : `${optional ? '?.' : ''}["${name}"]`,
  );
}
