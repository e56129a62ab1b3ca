// What package.json and tsconfig.json say about a source file.
import fs from 'node:fs';
import path from 'node:path';
import type { PathConditions, PathConditionsMap } from 'resolve-pkg-maps';
import { withoutByteOrderMark } from '../instrument/dialect.js';
import { ignore } from '../system/log.js';
import { type TypeScriptProject, TypeScriptProjects } from './typescript-projects.js';

const { readFileSync } = fs;

export type PackageType = 'module' | 'commonjs' | undefined;

export interface Manifest {
  folder: string;
  type?: unknown;
  name?: string;
  imports?: PathConditionsMap;
  exports?: PathConditions;
}

export class ProjectFiles {
  private readonly manifests = new Map<string, Manifest | undefined>();
  private readonly projects = new TypeScriptProjects();

  /** The format that the file's extension or package fixes, if either does. */
  declaredFormat(file: string): PackageType {
    if (/\.m[jt]s$/.test(file)) return 'module';
    if (/\.c[jt]s$/.test(file)) return 'commonjs';
    const { type } = this.manifest(path.dirname(file)) ?? {};
    return type === 'module' || type === 'commonjs' ? type : undefined;
  }

  /** The package.json at or above a folder. */
  manifest(folder: string): Manifest | undefined {
    if (!this.manifests.has(folder)) this.manifests.set(folder, this.readManifest(folder));
    return this.manifests.get(folder);
  }

  private readManifest(folder: string): Manifest | undefined {
    if (path.basename(folder) === 'node_modules') return undefined;
    const file = path.join(folder, 'package.json');
    if (!fs.existsSync(file))
      return folder === path.dirname(folder) ? undefined : this.manifest(path.dirname(folder));
    try {
      const { type, name, imports, exports } = JSON.parse(
        withoutByteOrderMark(readFileSync(file, 'utf8')),
      ) as Manifest;
      return { folder, type, name, imports, exports };
    } catch (error) {
      // Node reports a broken package.json itself.
      return ignore(error);
    }
  }

  /** Throws if the file's tsconfig.json, or one that it extends, cannot be read. */
  typeScriptProject(file: string): TypeScriptProject {
    return this.projects.of(file);
  }
}
