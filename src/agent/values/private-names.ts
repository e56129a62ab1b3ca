// The `#private` names that a class declares, as far as its text tells without parsing it.

const NAME = String.raw`#[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const GAP = String.raw`(?:\s|//.*\n|/\*(?:(?!\*/)[^])*\*/)*`;
/** A name that no dot precedes. With a parenthesis after it, it is a method or an accessor. */
const DECLARATION = new RegExp(String.raw`(\bstatic\s*)?(?<!\.)(${NAME})(?=(${GAP}\()?)`, 'gu');
const IN_TEXT = /(['"`]|\/\/ ?)$/;

const { toString: functionText } = Function.prototype;

/** The fields may include a word from a comment or a string. The methods are never too few. */
export interface PrivateNames {
  fields: Set<string>;
  staticFields: Set<string>;
  methods: Set<string>;
}

const known = new WeakMap<object, PrivateNames>();

export function privateNamesOf(owner: object): PrivateNames {
  let names = known.get(owner);
  if (names) return names;
  known.set(owner, (names = { fields: new Set(), staticFields: new Set(), methods: new Set() }));
  const text = Reflect.apply(functionText, owner, []) as string;
  if (!text.startsWith('class') || !text.includes('#')) return names;
  for (const { 1: isStatic, 2: name, 3: isMethod, index } of text.matchAll(DECLARATION)) {
    if (isMethod) names.methods.add(name!);
    else if (!IN_TEXT.test(text.slice(Math.max(0, index - 3), index)))
      names[isStatic ? 'staticFields' : 'fields'].add(name!);
  }
  return names;
}

export function isPrivateMethod(value: unknown): boolean {
  return (
    typeof value === 'function' &&
    /^(async\s*)?(\*\s*)?#/.test(Reflect.apply(functionText, value, []) as string)
  );
}
