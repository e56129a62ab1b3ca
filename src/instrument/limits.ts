// How much code the instrumenter takes on.
const MIB = 1024 * 1024;
const MAX_SOURCE_MIB = 5;
/** Most of a bundle is only parsed. */
const MAX_BUNDLE_MIB = 40;

/** Nearly every file beyond this is generated, and its probes would take seconds to make. */
export const isLarge = (source: string): boolean => source.length > MIB;
export const LARGE = 'it is larger than 1 MiB and has no mark';

/** Why the text can have no probes at all, if it cannot. */
export function sizeObstacle(text: string, isBundle = false): string | undefined {
  const limit = isBundle ? MAX_BUNDLE_MIB : MAX_SOURCE_MIB;
  return text.length > limit * MIB ? `the file is larger than ${limit} MiB` : undefined;
}
