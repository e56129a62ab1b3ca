// Applies the integrations: small changes to other tools, made as their files load.
import fs from 'node:fs';
import path from 'node:path';
import { ignore, log } from '../system/log.js';

const { readdirSync, readFileSync } = fs;

/** One change to a package's text. */
export interface Hook {
  package: string;
  /** The first version that needs it, and the first that no longer does. */
  since?: string;
  before?: string;
  /** A folder of the package, and the names of the files there that may hold the code. */
  folder: string;
  files: RegExp;
  find: RegExp;
  /** As for `String.replace`. */
  replacement: string;
  /** What the user loses if the code is not found. */
  otherwise: string;
}

/** Instrument a source that the tool is about to compile, and what it has compiled. */
export interface Rewriters {
  source(file: string, text: string): string;
  output(file: string, text: string): string;
}

export interface Integration {
  tool: string;
  hooks: Hook[];
  /** Replaces the exports of a CommonJS file, which one of the hooks has checked. */
  exports?: { file: RegExp; wrap(exports: never, rewriters: Rewriters): unknown };
  /** The URLs of scripts that only pose as the user's files. */
  decoys?: RegExp;
}

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)(?=[\\/])/;

const isAtLeast = (version: string, other: string): boolean => {
  const [own, wanted] = [version, other].map((text) => text.split('.').map((part) => Number.parseInt(part)));
  const index = wanted!.findIndex((part, at) => part !== own![at]);
  return index < 0 || own![index]! > wanted![index]!;
};

export class Patcher {
  /** For each package's folder that has been seen, the hooks of each of its files. */
  private readonly found = new Map<string, Map<string, Hook[]>>();
  private readonly packages: Set<string>;

  constructor(
    readonly integrations: Integration[],
    private readonly warn: (message: string) => void,
  ) {
    this.packages = new Set(integrations.flatMap(({ hooks }) => hooks.map((hook) => hook.package)));
  }

  /** The first file of a package has all its hooks checked, since the one that holds a hook may have been renamed. */
  hooksOf(file: string): Hook[] {
    const [folder, spelled] = PACKAGE_FOLDER.exec(file) ?? [];
    const name = spelled?.replace('\\', '/');
    if (!folder || !this.packages.has(name!)) return [];
    if (!this.found.has(folder)) this.found.set(folder, this.search(folder, name!));
    return this.found.get(folder)!.get(file) ?? [];
  }

  patch(file: string, source: string): string | undefined {
    const hooks = this.hooksOf(file);
    if (hooks.length === 0) return undefined;
    log('file', `${file}: hooked`);
    return hooks.reduce((code, { find, replacement }) => code.replace(find, replacement), source);
  }

  private search(root: string, name: string): Map<string, Hook[]> {
    const byFile = new Map<string, Hook[]>();
    const version = versionOf(root);
    for (const { tool, hooks } of this.integrations) {
      for (const hook of hooks) {
        const { since = '0', before } = hook;
        if (hook.package !== name || !isAtLeast(version, since) || (before && isAtLeast(version, before)))
          continue;
        const files = filesWith(root, hook);
        for (const file of files) byFile.set(file, [...(byFile.get(file) ?? []), hook]);
        if (files.length === 0)
          this.warn(`cidre does not know the inside of ${tool} ${version}, so ${hook.otherwise}`);
      }
    }
    return byFile;
  }
}

function versionOf(root: string): string {
  try {
    return String(
      (JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8')) as { version?: string }).version ??
        0,
    );
  } catch (error) {
    return ignore(error) ?? '0';
  }
}

function filesWith(root: string, { folder, files, find }: Hook): string[] {
  try {
    return readdirSync(path.join(root, folder))
      .filter((name) => files.test(name))
      .map((name) => path.join(root, folder, name))
      .filter((file) => readFileSync(file, 'utf8').search(find) >= 0);
  } catch (error) {
    return ignore(error) ?? [];
  }
}
