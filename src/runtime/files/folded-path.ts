/** The same for all spellings of a path on a disk that ignores letter case and the form of accents. */
export function folded(path: string): string {
  return path.normalize().toLowerCase();
}
