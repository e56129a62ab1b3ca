// The namespaces of a live program.
import path from 'node:path';
import type { Engine } from '../runtime/engine.js';
import { type ResidentHost, SCRATCH } from './contract.js';
import { Namespace, type Registration } from './namespace.js';

export class Namespaces {
  private readonly byFile = new Map<string, Namespace>();

  constructor(
    private readonly engine: Engine,
    private readonly host: ResidentHost,
  ) {
    // The extension lets its imports be written as in TypeScript.
    this.byFile.set(SCRATCH, new Namespace(path.join(host.cwd, '[user].ts'), SCRATCH));
  }

  get all(): Namespace[] {
    return [...this.byFile.values()];
  }

  register(registration: Registration): Namespace {
    const file = this.engine.fileOf(registration.key)!;
    // Old code may still run after a reload, and its stack frames must be read by its own text.
    if (registration.meta) this.engine.files.alias(registration.meta.url, file);
    return this.add(file.path, registration);
  }

  add(file: string, registration?: Registration): Namespace {
    const namespace = new Namespace(file, this.nameOf(file), registration);
    this.byFile.set(file, namespace);
    return namespace;
  }

  delete(file: string): void {
    this.byFile.delete(file);
  }

  nameOf(file: string): string {
    return path.relative(this.host.root, file).replaceAll(path.sep, '/');
  }

  /** `module` is a path, or `SCRATCH`. */
  find(module: string): Namespace | undefined {
    return this.byFile.get(module);
  }

  get(module: string): Namespace {
    const namespace = this.find(module);
    if (!namespace) throw new Error(`${this.nameOf(module)} has not been loaded`);
    return namespace;
  }
}
