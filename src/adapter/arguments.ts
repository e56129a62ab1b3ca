// Reads a request's arguments, with an error that names the one that is wrong.

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && !!value && !Array.isArray(value);

/** Each reader gives undefined for an argument that is absent or null. */
export class Arguments {
  private readonly values: Record<string, unknown>;
  private readonly asked = new Set<string>();

  constructor(
    values: unknown,
    private readonly path = '',
  ) {
    if (values !== undefined && values !== null && !isRecord(values) && !isEmptyList(values)) {
      throw new Error(`${path ? `"${path.slice(0, -1)}"` : 'the arguments'} must be an object`);
    }
    this.values = isRecord(values) ? values : {};
  }

  private read<Value>(
    name: string,
    expected: string,
    accepts: (value: unknown) => boolean,
  ): Value | undefined {
    this.asked.add(name);
    const value = Object.hasOwn(this.values, name) ? this.values[name] : undefined;
    if (value === undefined || value === null) return undefined;
    if (!accepts(value))
      throw new Error(`"${this.path}${name}" must be ${expected}, not ${JSON.stringify(value).slice(0, 60)}`);
    return value as Value;
  }

  /** The arguments that no reader has been asked for. */
  unread(): [name: string, value: unknown][] {
    return Object.entries(this.values).filter(([name, value]) => !this.asked.has(name) && value !== null);
  }

  has(name: string): boolean {
    return !!this.read(name, '', () => true);
  }

  string(name: string): string | undefined {
    return this.read(name, 'a string', (value) => typeof value === 'string');
  }

  integer(name: string): number | undefined {
    return this.read(
      name,
      'a whole number',
      (value) => Number.isSafeInteger(value) && (value as number) >= 0,
    );
  }

  boolean(name: string): boolean | undefined {
    return this.read(name, 'true or false', (value) => typeof value === 'boolean');
  }

  booleanOrNumber(name: string): boolean | number | undefined {
    return this.read(name, 'true, false or a number', (value) =>
      ['boolean', 'number'].includes(typeof value),
    );
  }

  oneOf<const Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    return this.read(name, choices.map((choice) => `"${choice}"`).join(' or '), (value) =>
      choices.includes(value as Choice),
    );
  }

  strings(name: string): string[] | undefined {
    return this.read(
      name,
      'a list of strings',
      (value) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
    );
  }

  /** A list, or one string in which quotes keep words together. */
  words(name: string): string[] | undefined {
    const line = this.values[name];
    if (typeof line !== 'string') return this.strings(name);
    this.asked.add(name);
    if (!/^(?:[^"']|"[^"]*"|'[^']*')*$/.test(line))
      throw new Error(`"${this.path}${name}" has a quote that is never closed`);
    const words = line.match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];
    return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  }

  /** `true` stands for an empty object, and `false` for none. */
  switchOrObject(name: string): Arguments | undefined {
    const value = this.read(
      name,
      'true, false or an object',
      (each) => typeof each === 'boolean' || isRecord(each),
    );
    return value ? new Arguments(value === true ? {} : value, `${this.path}${name}.`) : undefined;
  }

  table(name: string): Record<string, string> | undefined {
    const isTable = (value: unknown): boolean =>
      isRecord(value) && Object.values(value).every((item) => typeof item === 'string');
    return this.read(name, 'an object of strings', (value) => isTable(value) || isEmptyList(value));
  }

  integers(name: string): number[] | undefined {
    return this.read(
      name,
      'a list of whole numbers',
      (value) => Array.isArray(value) && value.every(Number.isSafeInteger),
    );
  }

  object(name: string): Arguments {
    return new Arguments(this.values[name], `${this.path}${name}.`);
  }

  objects(name: string): Arguments[] | undefined {
    return this.read<unknown[]>(name, 'a list', Array.isArray)?.map(
      (item, index) => new Arguments(item, `${this.path}${name}[${index}].`),
    );
  }

  /** Null removes a variable. */
  environment(name: string): Record<string, string | null> {
    const isFlat = (value: unknown): boolean =>
      isRecord(value) && Object.values(value).every((item) => item === null || typeof item !== 'object');
    const variables =
      this.read<object>(name, 'an object of strings', (value) => isFlat(value) || isEmptyList(value)) ?? {};
    return Object.fromEntries(
      Object.entries(variables).map(([key, value]) => [key, value === null ? null : String(value)]),
    );
  }

  /** A number, which editors often hold as text. */
  port(name: string): number | undefined {
    const port = this.read<number | string>(
      name,
      'a port number',
      (value) => /^\d+$/.test(String(value)) && Number(value) > 0 && Number(value) < 65_536,
    );
    return port === undefined ? undefined : Number(port);
  }

  need<Reader extends 'string' | 'integer'>(
    reader: Reader,
    name: string,
  ): NonNullable<ReturnType<Arguments[Reader]>> {
    const value = this[reader](name);
    if (value === undefined) throw new Error(`"${this.path}${name}" is missing`);
    return value as NonNullable<ReturnType<Arguments[Reader]>>;
  }
}

/** Lua has one kind of table, so Neovim may send an empty object as an empty list. */
function isEmptyList(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0;
}
