// Gives the debugger a turn as a file loads, if it may have breakpoints to bind or directives to account for there.
import type { FileHeader } from '../contract.js';
import type { Halter } from './halter.js';

export class LoadHalts {
  private wantedPaths = new Set<string>();
  private hasModule = false;

  constructor(private readonly halter: Halter) {}

  /** `*` is every file. */
  want(paths: string[]): void {
    this.wantedPaths = new Set(paths);
  }

  loaded(key: string, { path, isModule, hasDirectives, placement }: FileHeader, isNew: boolean): void {
    const { wantedPaths } = this;
    const isFirstModule = !!isModule && !this.hasModule;
    this.hasModule ||= isFirstModule;
    // Only after a bundle's last region does the debugger know which breakpoints have no place in it.
    const isWanted =
      wantedPaths.has(path) || wantedPaths.has('*') || (placement?.isLast && wantedPaths.size > 0);
    if (isFirstModule || isWanted || (hasDirectives && isNew))
      this.halter.halt({ kind: 'loaded', key, isFirstModule });
  }

  /** A script without probes is about to be compiled. */
  upcoming(path: string, mapUrl: string): void {
    if (this.wantedPaths.size > 0) this.halter.halt({ kind: 'upcoming', path, mapUrl });
  }
}
