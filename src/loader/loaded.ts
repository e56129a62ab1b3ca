// What the loader is asked about one file, and what it answers.
import type { PackageType } from '../project/project-files.js';

export interface LoadContext {
  via: 'import' | 'require';
  /** What Node has already decided, if it has. */
  format?: PackageType;
  /** Bad syntax is then an error here, instead of one that the program may catch. */
  isEntry?: boolean;
  isMain?: boolean;
  /** Another tool has compiled the file, and this is its output. */
  isCompiled?: boolean;
  /** Another tool compiles the result. */
  keepSyntax?: boolean;
  isForBundler?: boolean;
  /** That tool is a server, which reports bad syntax itself and lives on. */
  isForgiving?: boolean;
}

export interface Loaded {
  code: string;
  format: 'module' | 'commonjs';
  /** The specifiers of what it is sure to load. */
  imports?: string[];
}
